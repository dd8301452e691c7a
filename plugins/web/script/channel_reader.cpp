#include "script/channel_reader.hpp"

#include "http/syntax.hpp"

namespace loadline::web {

Step ChannelReader::read(std::string_view kind, const sdk::Option& step, const std::string& label,
                         Effects& effects) {
  Effects own;
  Step read;
  if (kind == "send") {
    read.action = read_send(step, label, own);
  } else if (kind == "receive") {
    read.action = read_receive(step, label, own);
  } else if (kind == "close") {
    if (step.is_map()) step.allow_keys({"close"});
    const ChannelId channel = channel_named(step["close"], step);
    own.closes = {channel};
    read.action = CloseChannel{label + " (close)", channel};
  } else {
    read.action = read_opening(step, label, own);
  }
  own.sends = own.may_send = true;
  own.channel_step = step;
  effects.append(own);
  return read;
}

OpenChannel ChannelReader::read_opening(const sdk::Option& step, const std::string& label,
                                        Effects& effects) {
  OpenChannel opening;
  opening.is_websocket = static_cast<bool>(step["websocket"]);
  const char* kind = opening.is_websocket ? "websocket" : "events";
  std::vector<const char*> keys{kind,      "channel",    "name",        "query",
                                "headers", "basic_auth", "bearer_token"};
  if (opening.is_websocket) {
    keys.push_back("answers");
  } else {
    keys.insert(keys.end(), {"method", "form", "json", "body"});
  }
  step.allow_keys(keys);
  opening.channel = channel_named(step["channel"], step);
  std::optional<bool>& is_websocket = channels_[opening.channel].is_websocket;
  if (is_websocket.value_or(opening.is_websocket) != opening.is_websocket)
    step.reject(
        "another kind of channel has this one's name. Give it its own, as in `channel: news`.");
  is_websocket = opening.is_websocket;

  opening.request.label = label;
  effects = requests_.read_opening(step, step[kind], opening.request);
  const sdk::Option answers = step["answers"];
  if (answers && !answers.is_map())
    answers.reject("expected messages with their answers, as in {ping: pong}.");
  for (const sdk::Option& answer : answers.entries())
    opening.answers.push_back({answer.key(), read_message(answer)});
  effects.append(take_uses(templates_));
  effects.opens = {opening.channel};
  return opening;
}

SendMessage ChannelReader::read_send(const sdk::Option& step, const std::string& label,
                                     Effects& effects) {
  step.allow_keys({"send", "channel"});
  const sdk::Option message = step["send"];
  SendMessage send{label + " (send)", channel_named(step["channel"], step), read_message(message),
                   message.is_text() && message.bytes().is_binary};
  if (!channels_[send.channel].first_send) channels_[send.channel].first_send = message;
  effects = take_uses(templates_);
  effects.sends_on = {send.channel};
  return send;
}

ReceiveMessage ChannelReader::read_receive(const sdk::Option& step, const std::string& label,
                                           Effects& effects) {
  if (step.is_map()) step.allow_keys({"receive", "channel", "event", "name", "expect", "extract"});
  ReceiveMessage receive;
  receive.label = label;
  read_name(step, "receive", receive);
  receive.channel = channel_named(step["channel"], step);
  if (step["event"]) receive.event = step["event"].text();
  const sdk::Option filter = step["receive"];
  if (filter.is_text() && !http::equals_ignoring_case(filter.text(), "any"))
    filter.reject("say which message to wait for: `any`, or checks such as {contains: TEXT}.");
  if (!filter.is_text()) receive.filter = read_message_checks(filter);
  receive.expectation = read_message_checks(step["expect"]);
  effects = take_uses(templates_);
  receive.extractions = read_extractions(step, templates_.names, effects);
  for (const sdk::Option& extraction : step["extract"].entries()) {
    if (extraction["header"])
      extraction["header"].reject("a message has no headers. Use json or regex.");
  }
  effects.receives_on = {receive.channel};
  return receive;
}

Expectation ChannelReader::read_message_checks(const sdk::Option& checks) {
  for (const char* key : {"status", "headers"}) {
    if (checks[key]) checks[key].reject("a message has no status and no headers. Remove this.");
  }
  return {checks, templates_};
}

Template ChannelReader::read_message(const sdk::Option& message) {
  Template out;
  if (!message.is_text()) {
    templates_.read_json(message, out);
    return out;
  }
  // Text in the form of JSON, perhaps behind a packet's number, keeps that form whatever is filled
  // in.
  const std::string text = message.bytes().value;
  const std::string_view start =
      std::string_view(text).substr(std::min(text.find_first_not_of("0123456789 "), text.size()));
  const bool is_json =
      start.starts_with("{\"") || start.starts_with("[\"") || start.starts_with("[{\"");
  return templates_.read(message, is_json ? Context::kJson : Context::kText);
}

ChannelId ChannelReader::channel_named(const sdk::Option& name, const sdk::Option& step) {
  const std::string text = name ? name.text() : "";
  if (!http::is_field_value(text)) name.reject("this is no name. Write a word.");
  const auto found = std::ranges::find(channels_, text, &Channel::name);
  if (found != channels_.end()) return static_cast<ChannelId>(found - channels_.begin());
  channels_.push_back({text, name ? name : step});
  return static_cast<ChannelId>(channels_.size() - 1);
}

std::vector<std::string> ChannelReader::checked_names() const {
  std::vector<std::string> names;
  for (const Channel& channel : channels_) {
    if (!channel.is_websocket) {
      channel.first_use.reject(
          "no step opens this channel. Add {websocket: /path} or {events: /path}, in on_start for "
          "example, and give the steps the same `channel`.");
    }
    if (!*channel.is_websocket && channel.first_send)
      channel.first_send->reject("only the server sends on a stream of events. Post the message.");
    names.push_back(channel.name);
  }
  return names;
}

}  // namespace loadline::web
