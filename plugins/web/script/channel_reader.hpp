#pragma once

#include "script/request_reader.hpp"

namespace loadline::web {

/// Reads the steps that open and use channels, and numbers the channels.
class ChannelReader {
 public:
  /// The references outlive it.
  ChannelReader(TemplateReader& templates, RequestReader& requests)
      : templates_(templates), requests_(requests) {}

  static constexpr std::array kKeys{"websocket", "events", "send", "receive", "close"};
  /// `kind` is one of kKeys.
  Step read(std::string_view kind, const sdk::Option& step, const std::string& label,
            Effects& effects);
  /// Once all steps are read: the channels' names, by their numbers. It refuses a step that no
  /// channel suits.
  [[nodiscard]] std::vector<std::string> checked_names() const;

 private:
  struct Channel {
    std::string name;
    sdk::Option first_use;
    std::optional<bool> is_websocket{};  ///< Set if a step opens it.
    std::optional<sdk::Option> first_send{};
  };

  OpenChannel read_opening(const sdk::Option& step, const std::string& label, Effects& effects);
  SendMessage read_send(const sdk::Option& step, const std::string& label, Effects& effects);
  ReceiveMessage read_receive(const sdk::Option& step, const std::string& label, Effects& effects);
  Expectation read_message_checks(const sdk::Option& checks);
  /// Text, bytes, or YAML that is to be sent as JSON.
  Template read_message(const sdk::Option& message);
  /// `name` may be absent.
  ChannelId channel_named(const sdk::Option& name, const sdk::Option& step);

  TemplateReader& templates_;
  RequestReader& requests_;
  std::vector<Channel> channels_;
};

}  // namespace loadline::web
