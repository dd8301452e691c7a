#include "examples/servers/origin/connection.hpp"

#include <sys/sendfile.h>

#include <array>

namespace loadline::origin {

Connection::Connection(const Shared& shared, Descriptor socket, std::uint64_t number)
    : shared_(shared), socket_(std::move(socket)), body_{.connection = number} {
  enter(State::kReading);
}

void Connection::enter(State state) {
  struct Rule {
    std::uint32_t events;
    Nanos patience;
  };
  // A paused viewer stops reading for minutes.
  static constexpr std::array<Rule, 4> kRules{{{EPOLLIN, 75 * kSecond},
                                               {EPOLLHUP, kLongestDuration},
                                               {EPOLLOUT, 600 * kSecond},
                                               {EPOLLIN, 2 * kSecond}}};
  const Rule& rule = kRules[static_cast<std::size_t>(state_ = state)];
  interest_.set(shared_.loop, socket_.get(), *this, rule.events);
  deadline_ = shared_.loop.time().now() + rule.patience;
}

void Connection::close() {
  if (state_ == State::kWaiting) shared_.store.forget(body_.connection);
  interest_.set(shared_.loop, socket_.get(), *this, 0);
  shared_.remove(body_.connection);
}

void Connection::on_ready(std::uint32_t /*epoll_events*/) {
  if (state_ == State::kWaiting) {
    close();
  } else if (state_ != State::kSending) {
    receive();
  } else if (head_.empty() && !body_.file) {
    enter(State::kReading);  // for a pipelined request, which has let others go first
    take_next_request();
  } else {
    send_some();
  }
}

void Connection::receive() {
  std::array<char, kLargestHead> buffer;  // NOLINT(*-member-init)
  const ssize_t got = recv(socket_.get(), buffer.data(), buffer.size(), 0);
  if (got == 0 || (got < 0 && errno != EAGAIN)) {
    close();
  } else if (got > 0 && state_ == State::kReading) {
    input_.append(buffer.data(), static_cast<std::size_t>(got));
    take_next_request();
  }
}

void Connection::take_next_request() {
  std::optional<Request> request = take_request(input_);
  if (!request) return;
  request_ = std::move(*request);
  shared_.store.note_request();
  const std::optional<Opening> opening = request_.refusal != 0
                                             ? Opening{.status = request_.refusal}
                                             : shared_.store.open(body_.connection, request_.path);
  opening ? begin_reply(*opening) : enter(State::kWaiting);
}

void Connection::begin_reply(const Opening& opening) {
  const Reply reply =
      opening.file ? choose_range(request_.range, opening.file->size) : Reply{opening.status};
  head_ = head_of(reply, request_);
  if (!request_.is_head && reply.end > reply.first)
    body_ = {body_.connection,    opening.file,
             reply.first,         reply.end,
             reply.is_open_ended, shared_.settings.relative_bit_rate(request_.path)};
  send_some();
}

void Connection::on_read(bool is_in_memory) {
  if (is_in_memory) granted_ = std::min(body_.end - body_.first, kBlock - body_.first % kBlock);
  send_some();
}

ssize_t Connection::send_head_and(std::uint64_t ready) {
  if (!head_.empty()) {
    const ssize_t sent = send(socket_.get(), head_.data(), head_.size(), ready > 0 ? MSG_MORE : 0);
    if (sent > 0) head_.erase(0, static_cast<std::size_t>(sent));
    if (!head_.empty() || ready == 0) return sent;
  }
  auto offset = static_cast<off_t>(body_.first);
  const ssize_t sent = sendfile(socket_.get(), body_.file->descriptor.get(), &offset, ready);
  const int error = errno;
  shared_.store.note_sent(*body_.file, body_.first,
                          static_cast<std::uint64_t>(offset) - body_.first);
  body_.first = static_cast<std::uint64_t>(offset);
  if (body_.first == body_.end) body_.file.reset();
  errno = error;
  return sent;
}

void Connection::send_some() {
  constexpr int kMostAtOnce = 4;  // then other connections get a turn
  for (int round = 0; round < kMostAtOnce && (!head_.empty() || body_.file); ++round) {
    const std::uint64_t ready = !body_.file    ? 0
                                : granted_ > 0 ? std::exchange(granted_, 0)
                                               : shared_.store.ready_bytes(body_);
    if (body_.file && ready == 0) {
      enter(State::kWaiting);
      return;
    }
    const ssize_t sent = send_head_and(ready);
    if (sent == 0 || (sent < 0 && errno != EAGAIN)) {  // zero: the file has shrunk
      close();
      return;
    }
    if (sent < static_cast<ssize_t>(ready)) break;
  }
  head_.empty() && !body_.file ? end_reply() : enter(State::kSending);
}

void Connection::end_reply() {
  if (request_.keeps_alive) {
    enter(input_.empty() ? State::kReading : State::kSending);
    return;
  }
  // Closing with unread input would reset the connection, and could lose the reply.
  shutdown(socket_.get(), SHUT_WR);
  enter(State::kDraining);
}

}  // namespace loadline::origin
