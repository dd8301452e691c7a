#include "net/download.hpp"

#include "http/url.hpp"
#include "manifest/error.hpp"
#include "net/reply_check.hpp"
#include "net/request_text.hpp"

namespace loadline::video {
namespace {

/// A link has a queue before it, so it rides out a gap this short. That is the shortest that the
/// host takes for a stall of the generator.
constexpr ll_ns kLinkQueue = 10'000'000;
/// Links read their next portions at multiples of this, so that one wake-up serves many.
constexpr ll_ns kLinkTick = 250'000;
/// What is read of a reply before the link must allow more.
constexpr std::uint64_t kFirstAllowance = 1024;

}  // namespace

Download::Download(WorkerState& worker_state, Access& access, OnDone on_done)
    : Exchange(worker_state.engine),
      worker_state_(worker_state),
      access_(access),
      on_done_(std::move(on_done)),
      timer_(worker_state.worker, [this] { on_time(); }),
      client_(worker_state.engine.make_client()) {
  first_allowance = kFirstAllowance;
}

void Download::take_route(const http::Origin& origin) {
  if (origin_ == &origin) return;
  if (origin_ != nullptr) {
    const auto with = [&](const http::Origin* wanted) {
      return std::ranges::find(other_clients_, wanted, [](const auto& each) { return each.first; });
    };
    auto other = with(&origin) != other_clients_.end() ? with(&origin) : with(nullptr);
    if (other == other_clients_.end())
      other = other_clients_.emplace(other, nullptr, worker_state_.engine.make_client());
    std::swap(origin_, other->first);
    std::swap(client_, other->second);
    has_connected_ = false;
  }
  if (std::exchange(origin_, &origin) != nullptr) return;
  http::Route route = access_.route;
  route.origin = &origin;
  client_->take_route(route);
}

void Download::connect() {
  take_route(*access_.route.origin);
  client_->connect();
}

void Download::start(const Fetch& fetch, sdk::Operation operation) {
  const bool reads_on = fetch.form == Fetch::Form::kStream && fetch_.form == fetch.form &&
                        has_head_ && fetch.file == fetch_.file &&
                        fetch.first == fetch_.first + fetch_.size;
  if (!reads_on) close_stream();
  fetch_ = fetch;
  operation_ = operation;
  may_retry_ = reads_on;
  earlier_bytes_ = redirects_ = 0;
  body_to_keep = 0;
  if (fetch.url != nullptr) url_ = *fetch.url;
  if (fetch.is_document()) {
    // Each viewer holds its own while it comes, so one that grows without end is cut off early.
    const std::size_t usual = worker_state_.workload.streams->copies().documents.largest();
    body_to_keep = std::min(4 * usual + (1U << 20U), manifest::kMostBytes);
  }
  if (reads_on && (reply_is_open_ || !rest())) {
    operation.mark_sent();
    reading_since_ = operation.due;
    has_all() ? carry(operation.due) : read_on();
  } else {
    send(fetch);
  }
}

void Download::send(const Fetch& part) {
  const http::Origin* origin = access_.route.origin;
  if (part.url != nullptr) origin = worker_state_.server_names.find(url_, *origin);
  if (origin == nullptr) {
    state_ = State::kRefusing;  // later, as the owner hears nothing from within start
    timer_.set(worker_state_.worker.event_time());
    return;
  }
  take_route(*origin);
  asked_ = part;
  state_ = State::kAwaitingReply;
  seen_ = uncarried_ = 0;
  has_head_ = false;
  reply_is_open_ = true;
  worker_state_.worker.count(worker_state_.workload.figures.requests, operation_.due);
  const std::string target = part.url != nullptr ? http::target_of(url_) : "";
  compose(request, asked_, part.url != nullptr ? target : worker_state_.path_of(asked_.file),
          *origin, access_.route.user);
  client_->send(*this, operation_);
}

void Download::on_news() {
  if (seen_ == 0 && resends > 0)
    worker_state_.worker.count(worker_state_.workload.figures.requests, operation_.due, resends);
  if (reply.has_head() && !has_head_ && !take_head()) return;
  failure ? take_break() : take_bytes();
}

bool Download::take_head() {
  is_redirect_ = asked_.url != nullptr && !reply.location().empty();
  const ReplyCheck check = is_redirect_ ? ReplyCheck() : check_reply(asked_, reply);
  if (check.failure) {
    fail(check.failure);
    return false;
  }
  has_head_ = true;
  body_size_ = request.is_head() || reply.status == 204 ? 0 : check.body_size;
  if (reply.is_encoded && asked_.url != nullptr) body_size_.reset();  // it is decoded
  rest_ = check.rest ? std::make_unique<Fetch>(*check.rest) : nullptr;
  return true;
}

void Download::take_bytes() {
  const std::uint64_t read = bytes_read - std::exchange(seen_, bytes_read);
  uncarried_ += read;
  reply_is_open_ = is_running;
  const bool is_long = had_excess || reply.body_size > body_size_.value_or(UINT64_MAX);
  if (has_head_ && (is_long || (!is_running && reply.body_size < body_size_.value_or(0)))) {
    fail({is_long ? "long body: more came than the reply announced"
                  : "short body: less came than the reply announced"});
    return;
  }
  if (body_to_keep > 0 && reply.body_size > body_to_keep) {
    fail(endless_document());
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
  const int round_trips = 1 + (connects == 0 ? 0 : origin_->is_tls ? 2 : 1);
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
    finish();
  } else if (is_done || (is_shaped && allowance_ == 0)) {
    state_ = is_done ? State::kEnding : State::kCarrying;
    // A portion that is read early waits for the link, so its time through stays the same.
    const ll_ns tick = through / kLinkTick * kLinkTick;
    timer_.set(is_done ? std::max(through, now) : tick > now ? tick : through);
  } else if (allowance_ == 0) {
    read_on();
  }
}

void Download::on_time() {
  const ll_ns now = worker_state_.worker.event_time();
  if (state_ == State::kRefusing) {
    fail(ServerNames::refusal_of(url_));
    return;
  }
  operation_.mark_continued();
  if (state_ == State::kEnding) {
    finish();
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
    const std::uint64_t wanted = fetch_.first + fetch_.size - asked_.first;
    const bool lacks_body = has_head_ && reply.body_size < wanted;
    bytes = std::min(bytes, lacks_body ? wanted - reply.body_size : kFirstAllowance);
  }
  state_ = State::kReading;
  allow(bytes);
}

void Download::allow(std::uint64_t bytes) {
  allowance_ = bytes;
  if (reply_is_open_) client_->allow(*this, bytes);
}

bool Download::has_all() const {
  if (!has_head_) return false;
  // A stream's last part waits for the end of the reply, which leaves the connection fit for more.
  const bool is_part = fetch_.form == Fetch::Form::kStream && reply.body_size != body_size_;
  return is_part ? !rest() : !reply_is_open_;
}

std::optional<Fetch> Download::rest() const {
  if (fetch_.form != Fetch::Form::kStream) return rest_ ? std::optional(*rest_) : std::nullopt;
  const std::uint64_t end = fetch_.first + fetch_.size;
  Fetch rest = fetch_;
  rest.first = std::max(fetch_.first, asked_.first + reply.body_size);
  rest.size = end - rest.first;
  return rest.first < end ? std::optional(rest) : std::nullopt;
}

std::uint64_t Download::bytes_received() const {
  if (fetch_.form == Fetch::Form::kStream) return fetch_.size;
  const bool is_decoded = reply.is_encoded && fetch_.is_document();
  return earlier_bytes_ + (is_decoded ? reply.wire_size - reply.head.size() : reply.body_size);
}

void Download::take_break() {
  const bool has_enough =
      fetch_.form == Fetch::Form::kStream && (state_ == State::kIdle || has_all());
  reply_is_open_ = false;
  if (has_enough) return;
  // A server may drop a stream that is read slowly. A player asks again.
  if (std::exchange(may_retry_, false) && asked_.first < fetch_.first) {
    timer_.cancel();
    send(fetch_);
  } else {
    fail(failure);
  }
}

void Download::follow_redirect() {
  if (++redirects_ > kMostRedirects) {
    fail(redirect_loop());
    return;
  }
  url_ = http::resolve_url(url_, reply.location());
  send(asked_);
}

void Download::finish() {
  if (is_redirect_) {
    follow_redirect();
    return;
  }
  if (body_to_keep > 0) {
    body_.empty() ? body_.swap(reply.body) : void(body_ += reply.body);
    std::string().swap(reply.body);
  }
  if (const std::optional<Fetch> part = rest()) {
    earlier_bytes_ += reply.body_size;
    send(*part);
    return;
  }
  state_ = State::kIdle;
  on_done_(*this, {});
}

void Download::fail(http::Failure why) {  // NOLINT(*-value-param): on_done may send again
  operation_ = hang_up(why.kind == LL_ERROR_OUTAGE);
  if (operation_.handle != nullptr) on_done_(*this, why);
}

sdk::Operation Download::hang_up(bool broken) {
  if (std::exchange(origin_, nullptr) != nullptr) client_->close(broken);
  for (auto& [origin, client] : other_clients_) {
    if (std::exchange(origin, nullptr) != nullptr) client->close(false);
  }
  for (std::string* text : {&body_, &reply.body}) std::string().swap(*text);
  timer_.cancel();
  state_ = State::kIdle;
  has_head_ = reply_is_open_ = has_connected_ = false;
  return std::exchange(operation_, {});
}

void Download::shrink() {
  for (std::string* text : {&url_, &request.target, &request.headers, &reply.head})
    std::string().swap(*text);
}

void Download::close_stream() {
  if (state_ == State::kIdle && reply_is_open_) hang_up(false);
}

}  // namespace loadline::video
