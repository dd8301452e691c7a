#include "push/channel.hpp"

#include "http/syntax.hpp"
#include "session.hpp"
#include "trace.hpp"

namespace loadline::web {
namespace {

/// As browsers have it, until the server names a time.
constexpr std::uint64_t kDefaultRetryMs = 3000;
/// What one read of a compressed stream may expand to.
constexpr std::uint64_t kMostFromOneRead = std::uint64_t{64} << 20U;

http::Failure upgrade_refusal(int status) {
  http::Failure failure = http::status_failure(status);
  failure.cause += " in place of a WebSocket";
  if (failure.kind == LL_ERROR_WRONG_REPLY)
    failure.advice = "Check the path, and that any proxy passes on the Upgrade header.";
  return failure;
}

http::Failure failure_in_event_stream(const http::Reply& reply) {
  if (reply.status != 200) return http::status_failure(reply.status);
  const std::string_view type = http::field_value(reply.head, "Content-Type");
  if (http::equals_ignoring_case(http::trimmed(type.substr(0, type.find(';'))),
                                 "text/event-stream"))
    return {};
  return {"the reply is no stream of events", LL_ERROR_WRONG_REPLY,
          "Its Content-Type must be text/event-stream. Check the path."};
}

}  // namespace

Channel::Channel(Session& session, ChannelId id)
    : session_(session),
      id_(id),
      connection_(session.worker_state.worker, *this, session.browser.channel_options()),
      timer_(session.worker_state.worker, [this] { on_timer(); }) {}

void Channel::open(const OpenChannel& step, const Exchange& composed, sdk::Operation operation) {
  close();
  step_ = &step;
  stream_ = std::make_unique<Stream>();
  http::Request& request = stream_->request = composed.request;
  if (request.body) request.body = stream_->body = *request.body;
  stream_->own = composed.own;
  const std::uint64_t largest = session_.browser.settings.max_body;
  if (step.is_websocket) {
    websocket_.emplace(largest, session_.client.random().bits()).ask_for_upgrade(request.headers);
    if (http::field_value(request.headers, "Origin").empty())
      request.headers += "Origin: " + session_.browser.site.url_of("") + "\r\n";
  } else {
    events_ = std::make_unique<EventStreamReader>(largest);
  }
  state_ = State::kOpening;
  send_request(operation);
}

void Channel::send_request(sdk::Operation operation) {
  const Browser& browser = session_.browser;
  http::Request request = stream_->request;
  browser.add_cookies(request, stream_->own);
  if (events_ && !events_->last_id().empty()) {
    http::erase_fields(request.headers, {"Last-Event-ID"});
    request.headers += "Last-Event-ID: " + escaped(events_->last_id(), Context::kHeader) + "\r\n";
  }
  stream_->reply.begin({UINT64_MAX, kMostFromOneRead, browser.settings.decodes});
  stream_->reader.begin(stream_->reply, false);
  due_ = operation.due;
  is_connecting_ = true;
  std::string wire;
  request.append_whole(wire);
  connection_.write(wire, operation);
  if (browser.is_traced) trace_channel(session_, step_->request.label, ">", wire);
}

void Channel::send(std::string_view message, bool is_binary, sdk::Operation operation) {
  session_.worker_state.worker.count(session_.channels->figures.messages_sent, operation.due);
  if (session_.browser.is_traced) trace_channel(session_, "a message", ">", message);
  send_frame(is_binary ? WebSocket::Frame::kBinary : WebSocket::Frame::kText, message, operation);
}

void Channel::ping(sdk::Operation operation) {
  awaits_pong_ = true;
  send_frame(WebSocket::Frame::kPing, std::to_string(++pings_), operation);
}

void Channel::begin_closing(sdk::Operation operation) {
  if (!websocket_ || state_ != State::kOpen) {
    close();
    return;
  }
  state_ = State::kClosing;
  send_frame(WebSocket::Frame::kClose, "", operation);
  connection_.rest();
}

void Channel::send_frame(WebSocket::Frame frame, std::string_view data, sdk::Operation operation) {
  if (!websocket_) return;
  std::string& wire = session_.worker_state.engine.scratch;
  websocket_->send(frame, data, wire);
  connection_.write(wire, operation);
  wire.clear();
}

void Channel::close() {
  disconnect();
  state_ = State::kClosed;
  stream_.reset();
  websocket_.reset();
  events_.reset();
  failure_ = {};
  is_lost_ = false;
}

void Channel::disconnect() {
  ++connections_;
  is_connecting_ = awaits_pong_ = false;
  parting_ = {};
  timer_.cancel();
  connection_.close();
}

void Channel::on_open(const ll_opening& opening) {
  const WorkerState& shared = session_.worker_state;
  shared.worker.count(shared.workload.figures.connections, due_);
  shared.engine.settings.figures.record_opening(shared.worker, due_, opening,
                                                session_.browser.site.origin().is_tls);
}

std::size_t Channel::on_data(std::string_view bytes) {
  const std::uint32_t connection = connections_;
  std::size_t used = bytes.size();
  if (events_) {
    used = take_events(bytes);
  } else if (is_connecting_) {
    used = take_upgrade(bytes);
  } else {
    take_frames(bytes);
  }
  count(session_.worker_state.workload.figures.bytes_received, used);
  return connection == connections_ ? used : bytes.size();
}

std::size_t Channel::take_upgrade(std::string_view bytes) {
  const std::size_t used = stream_->reader.take(bytes);
  const http::Reply& reply = stream_->reply;
  if (reply.has_head()) {
    note_head(reply.head);
    end(upgrade_refusal(reply.status), false);
    return used;
  }
  if (stream_->reader.is_reading()) return used;
  if (stream_->reader.fault() != http::Fault::kSwitched || !websocket_) {
    end(http::failure_of(stream_->reader.fault()), false);
    return used;
  }
  const std::string_view head = bytes.substr(0, used);
  http::Failure failure = websocket_->failure_in(head, stream_->request.headers);
  note_head(head);
  if (failure) {
    end(std::move(failure), false);
    return used;
  }
  stream_.reset();
  if (become_open() && used < bytes.size()) take_frames(bytes.substr(used));
  return bytes.size();
}

void Channel::take_frames(std::string_view bytes) {
  if (!websocket_ || parting_) return;
  std::vector<Push> pushes;
  std::string answers;
  http::Failure failure = websocket_->take(bytes, pushes, answers);
  if (!answers.empty()) connection_.write(answers);
  if (deliver(pushes) && failure) part(std::move(failure));
}

/// The close frame that is owed (RFC 6455, 5.5.1) leaves only after this event.
void Channel::part(http::Failure failure) {
  if (state_ == State::kClosing) {
    end({}, false);
    return;
  }
  constexpr ll_ns kLongestWait = 1'000'000'000;
  parting_ = std::move(failure);
  connection_.rest();
  connection_.await_drain();
  timer_.set(sdk::now() + kLongestWait);
}

std::size_t Channel::take_events(std::string_view bytes) {
  const std::size_t used = stream_->reader.take(bytes);
  http::Reply& reply = stream_->reply;
  const bool is_reading = stream_->reader.is_reading();
  const http::Fault fault = is_reading ? http::Fault::kNone : stream_->reader.fault();
  if (!reply.has_head()) {
    if (!is_reading) end(http::failure_of(fault), true);
    return used;
  }
  if (is_connecting_) {
    note_head(reply.head);
    if (step_->request.follows_redirects && !reply.location().empty()) {
      follow_redirect();
      return used;
    }
    stream_->redirects = 0;
    if (http::Failure failure = failure_in_event_stream(reply)) {
      end(std::move(failure), reply.status != 204);  // which asks a client to stop reconnecting
      return used;
    }
    connection_.rest();
    if (!become_open()) return used;
  }
  std::vector<Push> pushes;
  const bool fits = events_->take(reply.body, pushes);
  reply.body.clear();
  reply.body_size = 0;
  reply.body.shrink_to_fit();
  if (!deliver(pushes)) return used;
  if (!fits || fault != http::Fault::kNone) {
    end(http::failure_of(fits ? fault : http::Fault::kTooLarge), true);
  } else if (!is_reading) {
    follow_end_of_events();
  }
  return used;
}

void Channel::follow_redirect() {
  const Site& site = session_.browser.site;
  http::Request& request = stream_->request;
  const std::string url = http::resolve_url(site.url_of(request.target), stream_->reply.location());
  if (http::Failure failure = site.refusal_of_redirect(url, stream_->redirects++)) {
    end(std::move(failure), true);
    return;
  }
  sdk::Worker& worker = session_.worker_state.worker;
  worker.count(session_.worker_state.workload.figures.redirects, due_);
  request.redirect(stream_->reply.status, http::target_of(url));
  disconnect();
  if (state_ == State::kReconnecting) timer_.set(due_ + worker.info().timeout);
  send_request({nullptr, due_});
}

void Channel::note_head(std::string_view head) {
  is_connecting_ = false;
  timer_.cancel();
  Browser& browser = session_.browser;
  browser.take_cookies(head, stream_->request, stream_->own);
  sdk::Worker& worker = session_.worker_state.worker;
  worker.count(session_.worker_state.workload.figures.requests, due_);
  if (stream_->reply.has_head())
    worker.count(browser.settings.figures.status(stream_->reply.status), due_);
  if (browser.is_traced) trace_channel(session_, step_->request.label, "<", head);
}

bool Channel::become_open() {
  const PushFigures& figures = session_.channels->figures;
  const bool is_new = std::exchange(state_, State::kOpen) == State::kOpening;
  session_.worker_state.worker.count(is_new ? figures.opened : figures.reconnects, due_);
  if (is_new) opened_at_ = session_.worker_state.worker.event_time();
  const std::uint32_t connection = connections_;
  session_.channels->tell_news();
  return connection == connections_;
}

bool Channel::deliver(const std::vector<Push>& pushes) {
  const std::uint32_t connection = connections_;
  for (auto push = pushes.begin(); push != pushes.end() && connection == connections_; ++push) {
    if (push->kind == Push::Kind::kClose) {
      const std::string code = push->data.empty() ? "" : " with code " + push->data;
      part({"the server closed the WebSocket" + code});
      return false;
    }
    if (push->kind == Push::Kind::kMessage) take_message(*push);
    if (push->kind == Push::Kind::kPong && push->data == std::to_string(pings_))
      awaits_pong_ = false;
    session_.channels->tell_news();
  }
  return connection == connections_;
}

void Channel::take_message(const Push& message) {
  count(session_.channels->figures.messages_received);
  if (session_.browser.is_traced) trace_channel(session_, "a message", "<", message.data);
  const auto answer =
      std::ranges::find(step_->answers, message.data, &OpenChannel::Answer::message);
  if (answer != step_->answers.end()) {
    send(answer->reply.render(session_.scope), false,
         {nullptr, session_.worker_state.worker.event_time()});
    return;
  }
  session_.stamps->note_message(message.data, opened_at_);
  session_.channels->keep(id_, message);
}

void Channel::on_close(const char* cause) {
  if (parting_) {
    end(parting_, true);
  } else if (is_connecting_) {
    end(http::connect_failure(cause), true);
  } else if (events_) {
    follow_end_of_events();
  } else {
    end({cause}, true);
  }
}

void Channel::follow_end_of_events() {
  constexpr std::uint64_t kLongestRetryMs = 86'400'000;
  if (stream_->request.method != "GET") {
    stream_.reset();
    end({"the stream of events has ended", LL_ERROR_WRONG_REPLY}, false);
    return;
  }
  disconnect();
  state_ = State::kReconnecting;
  events_->begin_again();
  const std::uint64_t pause =
      std::clamp<std::uint64_t>(events_->retry_ms().value_or(kDefaultRetryMs), 1, kLongestRetryMs);
  timer_.set(session_.worker_state.worker.event_time() + static_cast<ll_ns>(pause) * 1'000'000);
}

void Channel::on_timer() {
  if (parting_) {
    end(parting_, true);
    return;
  }
  if (is_connecting_) {
    end({"the stream of events could not be opened again in time"}, true);
    return;
  }
  const sdk::Worker& worker = session_.worker_state.worker;
  timer_.set(worker.event_time() + worker.info().timeout);
  send_request({nullptr, worker.event_time()});
}

void Channel::end(http::Failure failure, bool is_loss) {
  const State before = std::exchange(state_, State::kClosed);
  disconnect();
  websocket_.reset();
  events_.reset();
  if (before != State::kOpening) stream_.reset();
  if (before != State::kClosing) failure_ = std::move(failure);
  is_lost_ = is_loss && (before == State::kOpen || before == State::kReconnecting);
  if (is_lost_) count(session_.channels->figures.lost);
  session_.channels->tell_news();
}

void Channel::count(sdk::CounterId counter, std::uint64_t amount) const {
  sdk::Worker& worker = session_.worker_state.worker;
  worker.count(counter, worker.event_time(), amount);
}

}  // namespace loadline::web
