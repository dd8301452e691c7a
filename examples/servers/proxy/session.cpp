#include "examples/servers/proxy/session.hpp"

#include "examples/servers/proxy/front.hpp"

namespace loadline::proxy {
namespace {

/// The input that every client may have. For a larger request it waits for room.
constexpr std::size_t kReadAhead = std::size_t{16} << 10U;
/// After so much of the proxy's own answers, other clients get a turn.
constexpr std::size_t kAnswersAtOnce = 4096;

void clear_and_shrink(std::string& buffer) {
  buffer.clear();
  if (buffer.capacity() > kReadAhead) buffer.shrink_to_fit();
}

}  // namespace

Session::Session(Front& front, Descriptor socket, std::uint64_t number)
    : front_(front),
      socket_(std::move(socket)),
      number_(number),
      reader_(front.settings().largest_value) {
  if (front.settings().keeps_figures) set_option(socket_, SOL_SOCKET, SO_TIMESTAMPNS, 1);
  watch(EPOLLIN);
}

Nanos Session::reply(std::string_view bytes) {
  clear_and_shrink(request.bytes);
  if (request.key_ends.capacity() > RequestReader::kUsualWords)
    request.key_ends = std::vector<std::size_t>();
  std::unique_lock lock(mutex_);
  // Taken first, since the client may answer before send() returns.
  const Nanos sending_at = replied_at_ = read_clock();
  const ssize_t sent =
      bytes.empty() ? 0 : send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  output_ = bytes.substr(static_cast<std::size_t>(std::max<ssize_t>(sent, 0)));
  front_.reply_memory().change_unread(0, output_.size());
  if (wants_handing_back_ || !output_.empty()) {
    lock.unlock();
    front_.hand_back(*this);
  } else {
    is_lent_ = false;
  }
  return sending_at;
}

void Session::resume() {
  is_lent_ = false;
  backlog_ = output_.size();
  last_progress_ = read_clock();
  if (room_state_ == Room::kFull) return_room();
  advance();
}

void Session::take_room(std::size_t bytes) {
  room_state_ = Room::kFilling;
  room_ = bytes;
  input_.reserve(used_ + whole_size_);
  last_progress_ = read_clock();
  watch(EPOLLIN);
}

void Session::return_room() {
  front_.return_room(std::exchange(room_, 0));
  room_state_ = Room::kNone;
}

/// It never reads more than kReadAhead past a request's end.
std::size_t Session::bytes_to_read() const {
  const std::size_t unread = input_.size() - used_;
  if (room_state_ != Room::kFilling) return kReadAhead - std::min(kReadAhead, unread);
  return whole_size_ > unread ? whole_size_ - unread : kReadAhead;
}

void Session::drop() {
  is_broken_ = true;
  advance();
}

void Session::on_ready(std::uint32_t epoll_events) {
  if ((epoll_events & EPOLLERR) != 0) is_broken_ = true;
  if ((epoll_events & EPOLLIN) != 0) receive();
  advance();
}

void Session::receive() {
  std::array<char, 4 * kReadAhead> buffer;  // NOLINT(*-member-init)
  ControlSpace control;
  iovec piece{buffer.data(), std::min(buffer.size(), bytes_to_read())};
  if (piece.iov_len == 0) return;
  msghdr message{.msg_iov = &piece,
                 .msg_iovlen = 1,
                 .msg_control = &control,
                 .msg_controllen = sizeof control};
  const ssize_t got = recvmsg(socket_.get(), &message, 0);
  if (got <= 0) {
    input_has_ended_ = input_has_ended_ || got == 0 || errno != EAGAIN;
    return;
  }
  front_.loop().refresh();
  front_.loop().take_arrival_time(message);
  received_at_ = front_.loop().time().event_time();
  if (is_filling_room()) last_progress_ = front_.loop().time().now();
  input_.erase(0, std::exchange(used_, 0));
  input_.append(buffer.data(), static_cast<std::size_t>(got));
}

void Session::advance() {
  if (const std::scoped_lock lock(mutex_); is_lent_) {
    wants_handing_back_ = true;
    watch(is_broken_ || input_has_ended_ || bytes_to_read() == 0 ? 0 : std::uint32_t{EPOLLIN});
    return;
  }
  flush();
  const bool may_read = output_.empty() && !is_broken_;
  const RequestReader::Kind stop = may_read ? read_requests() : RequestReader::Kind::kAnswer;
  if (stop == RequestReader::Kind::kForward) {
    forward();
    return;
  }
  if (may_read) flush();
  const bool is_idle = output_.empty() && stop == RequestReader::Kind::kIncomplete;
  const bool ends = is_broken_ || (is_idle && input_has_ended_);
  const std::size_t backlog = ends ? 0 : output_.size();
  front_.reply_memory().change_unread(std::exchange(backlog_, backlog), backlog);
  if (ends) {
    watch(0);
    return_room();
    front_.remove(*this);
  } else if (is_idle && bytes_to_read() == 0) {
    watch(0);
    const std::size_t largest = RequestReader::kLongestLine + front_.settings().largest_value;
    if (std::exchange(room_state_, Room::kAskedFor) == Room::kNone)
      front_.ask_for_room(*this, whole_size_ > 0 ? whole_size_ : largest);
  } else {
    watch(is_idle ? EPOLLIN : EPOLLOUT);
  }
}

/// Gives kIncomplete for want of input, kForward for a request, or kAnswer if output comes first.
RequestReader::Kind Session::read_requests() {
  using Kind = RequestReader::Kind;
  Kind stop = Kind::kAnswer;
  while (stop == Kind::kAnswer && output_.size() < kAnswersAtOnce) {
    const RequestReader::Step step = reader_.next(std::string_view(input_).substr(used_), request);
    if (step.kind == Kind::kForward && !output_.empty()) break;
    used_ += step.used;
    whole_size_ = step.whole_size;
    if (step.used > 0 && is_filling_room()) {
      room_state_ = Room::kFull;
      if (step.kind != Kind::kForward) return_room();
    }
    output_ += step.kind == Kind::kStats ? front_.stats(step.text) : step.text;
    if (step.kind == Kind::kForward || step.kind == Kind::kIncomplete) stop = step.kind;
    if (step.kind != Kind::kQuit) continue;
    used_ = input_.size();
    input_has_ended_ = true;
  }
  if (!has_unread() || used_ >= kReadAhead) discard_used_input();
  return stop;
}

void Session::discard_used_input() {
  input_.erase(0, std::exchange(used_, 0));
  if (input_.capacity() > 2 * kReadAhead && !is_filling_room()) input_.shrink_to_fit();
}

void Session::forward() {
  const Nanos now = read_clock();
  record = {.client = number_, .verb = request.verb, .keys = request.key_ends.size()};
  record.arrived = std::min(now, std::max(received_at_, replied_at_));
  record.queued = now;
  if (replied_at_ != 0) record.think_time = record.arrived - replied_at_;
  front_.reply_memory().change_unread(std::exchange(backlog_, 0), 0);
  wants_handing_back_ = has_unread() || input_has_ended_ || room_ > 0;
  is_lent_ = true;
  watch(wants_handing_back_ ? 0 : std::uint32_t{EPOLLIN});
  front_.enqueue(*this);
}

void Session::flush() {
  if (output_.empty() || is_broken_) return;
  const ssize_t sent =
      send(socket_.get(), output_.data() + sent_, output_.size() - sent_, MSG_NOSIGNAL);
  if (sent < 0) {
    is_broken_ = errno != EAGAIN;
    return;
  }
  last_progress_ = read_clock();
  sent_ += static_cast<std::size_t>(sent);
  if (sent_ < output_.size()) return;
  clear_and_shrink(output_);
  sent_ = 0;
}

void Session::watch(std::uint32_t epoll_events) {
  interest_.set(front_.loop(), socket_.get(), *this, epoll_events);
}

}  // namespace loadline::proxy
