#include "net/download.hpp"

#include "net/curl_channel.hpp"
#include "net/plain_channel.hpp"

namespace loadline::video {
namespace {

/// A link has a queue before it, so it rides out a gap this short. That is the shortest that the
/// host takes for a stall of the generator.
constexpr ll_ns kLinkQueue = 10'000'000;

}  // namespace

Download::Download(WorkerState& worker_state, Access& access, OnDone on_done)
    : worker_state_(worker_state),
      access_(access),
      on_done_(std::move(on_done)),
      timer_(worker_state.worker, [this] { on_time(); }) {}

Channel& Download::channel() {
  Listener& listener = *this;
  if (access_.route.origin->is_tls) {
    if (!secure_)
      secure_ =
          std::make_unique<CurlChannel>(worker_state_.curl(), worker_state_.workload.tls, listener);
    return *secure_;
  }
  if (!plain_)
    plain_ =
        std::make_unique<PlainChannel>(worker_state_.worker, listener, worker_state_.request_text);
  return *plain_;
}

void Download::connect() {
  channel_ = &channel();
  channel_->take_route(access_.route, true);
}

void Download::start(const Fetch& fetch, sdk::Operation operation) {
  const bool reads_on = fetch.form == Fetch::Form::kStream && fetch_.form == fetch.form &&
                        has_head_ && fetch.file == fetch_.file &&
                        fetch.first == fetch_.first + fetch_.size;
  if (!reads_on) close_stream();
  fetch_ = fetch;
  operation_ = operation;
  may_retry_ = true;
  if (reads_on && (reply_is_open_ || has_all())) {
    operation.mark_sent();
    reading_since_ = operation.due;
    has_all() ? carry(operation.due) : read_on();
  } else {
    send();
  }
}

void Download::send() {
  if (channel_ == nullptr) {
    channel_ = &channel();
    channel_->take_route(access_.route, false);
  }
  state_ = State::kAwaitingReply;
  reply_first_ = fetch_.first;
  body_read_ = uncarried_ = 0;
  has_head_ = false;
  reply_is_open_ = true;
  worker_state_.worker.count(worker_state_.workload.figures.requests, operation_.due);
  channel_->send({fetch_, worker_state_.path_of(fetch_.file), access_.viewing}, operation_);
}

void Download::on_head(const ReplyHead& head) {
  ReplyCheck check = check_reply(fetch_, head);
  if (!check.fault.empty()) {
    fail(check.fault.c_str());
    return;
  }
  has_head_ = true;
  const bool has_body = !Request{fetch_, ""}.is_head() && head.status != 204;
  body_size_ = has_body ? check.body_size : 0;
}

void Download::on_bytes(std::uint64_t read, std::uint64_t body, bool is_last) {
  body_read_ += body;
  uncarried_ += read;
  reply_is_open_ = !is_last;
  if (has_head_ && body_size_ &&
      (body_read_ > *body_size_ || (is_last && body_read_ < *body_size_))) {
    fail(body_read_ > *body_size_ ? "long body: more came than the reply announced"
                                  : "short body: less came than the reply announced");
    return;
  }
  if (allowance_ != LL_NO_LIMIT) allowance_ -= std::min(allowance_, read);
  if (state_ != State::kIdle) operation_.mark_continued();
  if (state_ == State::kAwaitingReply) {
    begin_reply();
  } else if (state_ == State::kReading) {
    carry(std::max(reading_since_, worker_state_.worker.event_time() - kLinkQueue));
  }
}

void Download::begin_reply() {
  const Figures& figures = worker_state_.workload.figures;
  const std::uint32_t connects = channel_->take_connects();
  if (connects > 0) worker_state_.worker.count(figures.connections, operation_.due, connects);
  if (connects > 0 && has_connected_)
    worker_state_.worker.count(figures.reconnects, operation_.due);
  has_connected_ = true;
  reading_since_ = worker_state_.worker.event_time();
  const LinkClass& link = access_.link.kind();
  if (!link.is_shaped) {
    allowance_ = 0;
    carry(reading_since_);
    return;
  }
  // The request went out at once, so the reply waits for both ways, and for any handshakes.
  const int round_trips = 1 + (connects == 0 ? 0 : access_.route.origin->is_tls ? 2 : 1);
  state_ = State::kCrossing;
  allow(0);
  timer_.set(std::max(reading_since_, operation_.due) +
             access_.clock.real_span(2 * link.delay * round_trips));
}

/// Gives the link what has been read, which was there for it at `since`, and goes on when it is
/// through.
void Download::carry(ll_ns since) {
  const bool is_shaped = access_.link.kind().is_shaped;
  const bool is_done = has_all();
  const ll_ns now = worker_state_.worker.event_time();
  ll_ns through = now;
  if (is_shaped) {
    const ViewerClock& clock = access_.clock;
    through = clock.real_time(access_.link.carry(clock.own_time(since), uncarried_));
  }
  uncarried_ = 0;
  if (is_done) allow(0);
  if (is_done && !is_shaped && state_ != State::kIdle) {
    state_ = State::kIdle;
    on_done_(*this, nullptr);
  } else if (is_done || (is_shaped && allowance_ == 0)) {
    state_ = is_done ? State::kEnding : State::kCarrying;
    timer_.set(is_done ? std::max(through, now) : through);
  } else if (allowance_ == 0) {
    read_on();
  }
}

void Download::on_time() {
  const ll_ns now = worker_state_.worker.event_time();
  operation_.mark_continued();
  if (state_ == State::kEnding) {
    state_ = State::kIdle;
    on_done_(*this, nullptr);
  } else if (state_ == State::kCrossing || has_all()) {
    carry(now);
  } else {
    reading_since_ = now;
    read_on();
  }
}

void Download::read_on() {
  const LinkClass& link = access_.link.kind();
  std::uint64_t bytes = link.is_shaped ? link.portion() : LL_NO_LIMIT;
  if (fetch_.form == Fetch::Form::kStream) {
    const std::uint64_t wanted = fetch_.first + fetch_.size - reply_first_;
    const bool lacks_body = has_head_ && body_read_ < wanted;
    bytes = std::min(bytes, lacks_body ? wanted - body_read_ : Channel::kFirstAllowance);
  }
  state_ = State::kReading;
  allow(bytes);
}

void Download::allow(std::uint64_t bytes) {
  allowance_ = bytes;
  if (reply_is_open_) channel_->allow(bytes);
}

bool Download::has_all() const {
  if (!has_head_) return false;
  // A stream's last part waits for the end of the reply, which leaves the connection fit for more.
  const bool is_part = fetch_.form == Fetch::Form::kStream && body_read_ != body_size_;
  return is_part ? reply_first_ + body_read_ >= fetch_.first + fetch_.size : !reply_is_open_;
}

std::uint64_t Download::bytes_received() const {
  return fetch_.form == Fetch::Form::kStream ? fetch_.size : body_read_;
}

void Download::on_broken(const char* cause, bool was_stale) {
  const bool has_enough = state_ == State::kIdle || has_all();  // only of a stream
  reply_is_open_ = false;
  if (has_enough) return;
  // A server may drop a connection that idles, or a stream that is read slowly. A player asks
  // again.
  const bool had_rested = was_stale || reply_first_ != fetch_.first;
  if (had_rested && std::exchange(may_retry_, false)) {
    timer_.cancel();
    send();
  } else {
    fail(has_head_ ? "short body: the connection closed before its end" : cause);
  }
}

void Download::fail(const char* cause) {
  const std::string kept = cause;  // it may belong to the channel
  operation_ = hang_up(true);
  if (operation_.handle != nullptr) on_done_(*this, kept.c_str());
}

sdk::Operation Download::hang_up(bool broken) {
  if (channel_ != nullptr) std::exchange(channel_, nullptr)->close(broken);
  timer_.cancel();
  state_ = State::kIdle;
  has_head_ = reply_is_open_ = has_connected_ = false;
  return std::exchange(operation_, {});
}

void Download::close_stream() {
  if (state_ == State::kIdle && reply_is_open_) hang_up(false);
}

}  // namespace loadline::video
