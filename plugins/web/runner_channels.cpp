#include "runner.hpp"

namespace loadline::web {

// NOLINTBEGIN(bugprone-unchecked-optional-access): an operation with these steps has an inbox

/// A user who has lost a channel misses what is pushed, so the next operation fails for it.
void Runner::begin_listening() {
  Channels& channels = *session_.channels;
  const Effects& effects = routine_->script.effects;
  for (ChannelId id = 0; id < channels.size(); ++id) {
    if (effects.starts_session || effects.opens.contains(id) || !channels[id].take_loss()) continue;
    const std::string& name = session_.worker_state.workload.channels[id];
    go_on().mark_sent();
    fail(name.empty() ? "its channel was lost" : "its channel " + name + " was lost",
         channels[id].failure());
  }
  if (!effects.channel_step) return;
  if (!extras_) extras_ = std::make_unique<Extras>();
  constexpr std::uint64_t kLeastBytes = std::uint64_t{8} << 20U;
  channels.add(extras_->inbox.emplace(effects.receives_on,
                                      std::max(kLeastBytes, session_.browser.settings.max_body)));
}

/// A write succeeds even if the server has stalled. Its answer to a ping shows that it has read all
/// that came before.
sdk::Task<> Runner::end_listening() {
  for (const ChannelId id : extras_->unconfirmed) {
    Channel& channel = (*session_.channels)[id];
    if (!has_failed() && channel.state() == Channel::State::kOpen) channel.ping(go_on());
    while (!has_failed() && channel.awaits_pong()) co_await extras_->inbox->news();
    if (channel.failure()) fail_for(channel, "after its last send");
    if (has_timed_out_) channel.close();  // or what the server does not read would pile up
  }
  session_.channels->remove(*extras_->inbox);
}

sdk::Task<> Runner::open(const OpenChannel& step) {
  Channel& channel = (*session_.channels)[step.channel];
  const ll_ns began = sdk::now();
  if (const Browser::Loan exchange = session_.browser.lend(this); prepare(step.request, *exchange))
    channel.open(step, *exchange, go_on());
  if (has_failed()) co_return;
  session_.worker_state.worker.count(routine_->requests, operation_.due);
  rounds_without_waiting_ = 0;
  extras_->unconfirmed.erase(step.channel);
  while (!has_failed() && channel.state() == Channel::State::kOpening)
    co_await extras_->inbox->news();
  const bool is_open = !has_failed() && channel.state() == Channel::State::kOpen;
  record_row(step.request.row, began, !is_open);
  if (is_open) co_return;
  fail_for(channel, step.request.label);
  channel.close();
}

void Runner::send(const SendMessage& step) {
  Channel& channel = (*session_.channels)[step.channel];
  if (channel.state() != Channel::State::kOpen) {
    fail_for(channel, step.label);
    return;
  }
  const std::string message = step.message.render(session_.scope);
  channel.send(message, step.is_binary, go_on());
  extras_->unconfirmed.insert(step.channel);
}

sdk::Task<> Runner::receive(const ReceiveMessage& step) {
  Channel& channel = (*session_.channels)[step.channel];
  Inbox& inbox = *extras_->inbox;
  const auto is_wanted = [&](const Push& push) {
    Reply reply = Reply::of_text(200, "", push.data);
    return (step.event.empty() || step.event == push.event) &&
           !step.filter.failure_in(reply, session_.scope);
  };
  const ll_ns began = sdk::now();
  if (!has_sent_) go_on().mark_sent();
  inbox.begin_search();
  std::optional<Push> message = inbox.take(step.channel, is_wanted);
  while (!message && !has_failed() && !inbox.has_dropped_unseen() &&
         channel.state() != Channel::State::kClosed) {
    rounds_without_waiting_ = 0;
    co_await inbox.news();
    if (!has_failed()) message = inbox.take(step.channel, is_wanted);
  }
  http::Failure failure;
  if (message) {
    extras_->unconfirmed.erase(step.channel);
    Reply reply = Reply::of_text(200, "", message->data);
    failure = examine(step.expectation, step.extractions, reply);
  } else if (inbox.has_dropped_unseen()) {
    failure = {"more messages came before this step than a user can keep", LL_ERROR_WRONG_REPLY,
               "Receive them sooner, or raise workload.max_body."};
  }
  record_row(step.row, began, !message || failure);
  if (failure) fail(step.label, failure);
  if (!message && !has_failed()) fail_for(channel, step.label);
}

sdk::Task<> Runner::close(const CloseChannel& step) {
  Channel& channel = (*session_.channels)[step.channel];
  const bool has_lost_messages = extras_->unconfirmed.erase(step.channel) > 0 && channel.failure();
  if (has_lost_messages || (!has_sent_ && channel.state() == Channel::State::kClosed)) {
    fail_for(channel, step.label);
    co_return;
  }
  const bool is_first = !has_sent_;
  channel.begin_closing(go_on());
  if (is_first && channel.state() == Channel::State::kClosed) operation_.mark_sent();
  while (!has_failed() && channel.state() == Channel::State::kClosing)
    co_await extras_->inbox->news();
  channel.close();
}

void Runner::fail_for(Channel& channel, const std::string& label) {
  channel.take_loss();  // this operation answers for it
  if (!has_sent_) go_on().mark_sent();
  if (channel.failure()) {
    fail(label, channel.failure(), channel.refusal());
  } else {
    fail(label, {"its channel is not open", LL_ERROR_WRONG_REPLY,
                 "Open it earlier, in on_start for example, and keep `on_failure: restart`."});
  }
}

// NOLINTEND(bugprone-unchecked-optional-access)

}  // namespace loadline::web
