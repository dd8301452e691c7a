#include "examples/servers/proxy/server_link.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <cstring>
#include <utility>

namespace loadline::proxy {
namespace {

/// A server gets at least this long, since another may have used up the request's time.
constexpr Nanos kShortestWait = 20 * kMillisecond;
/// One that is moving gets this much beyond the deadline.
constexpr Nanos kGrace = 100 * kMillisecond;
constexpr std::uint32_t kEnded = EPOLLRDHUP | EPOLLHUP | EPOLLERR;
constexpr std::size_t kUsualBuffer = std::size_t{16} << 10U;

}  // namespace

bool ServerHealth::admits(Nanos now, Nanos deadline) {
  Nanos next = next_try_.load(std::memory_order_relaxed);
  return next == 0 || (now >= next && next_try_.compare_exchange_strong(next, deadline + kPause));
}

sdk::Task<> ServerLink::send(Verb verb, std::string_view bytes, Nanos now, Nanos deadline) {
  verb_ = verb;
  deadline_ = deadline;
  has_failed_ = false;
  filled_ = 0;
  reader_.begin(verb);
  if (!health_.admits(now, deadline)) {
    fail("does not answer");
    co_return;
  }
  // A server that has restarted since should cost no request.
  if (char byte = 0; (events_ & (EPOLLIN | kEnded)) != 0 &&
                     (recv(socket_.get(), &byte, 1, 0) >= 0 || errno != EAGAIN))
    close();
  if (!socket_.is_open()) co_await connect();
  events_ &= kEnded;
  while (!has_failed_) {
    const ssize_t sent = ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent > 0) bytes.remove_prefix(static_cast<std::size_t>(sent));
    if (bytes.empty()) co_return;
    check_progress(sent);
    if (sent > 0 || has_failed_) continue;
    events_ &= ~std::uint32_t{EPOLLOUT};
    co_await await(EPOLLOUT);
  }
}

sdk::Task<ReplyReader::State> ServerLink::receive() {
  using State = ReplyReader::State;
  while (!has_failed_) {
    if (filled_ == buffer_.size()) co_await grow_buffer();
    co_await await(EPOLLIN | EPOLLRDHUP);
    if (has_failed_) break;
    const ssize_t got = recv(socket_.get(), buffer_.data() + filled_, buffer_.size() - filled_, 0);
    if (got > 0) filled_ += static_cast<std::size_t>(got);
    if (filled_ < buffer_.size()) events_ &= ~std::uint32_t{EPOLLIN};
    const State state = reader_.read(reply());
    if (state == State::kMalformed) {
      fail("sent a malformed reply");
    } else if (state != State::kIncomplete) {
      health_.note_life();
      // After refusing a command's line, a server takes its value for more commands.
      if (state == State::kError && carries_value(verb_) &&
          !last_line().starts_with("SERVER_ERROR"))
        close();
      co_return state;
    } else if (filled_ >= kLargestReply) {
      fail("has over 32 MiB of values; ask for fewer keys at once");
    } else {
      check_progress(got);
    }
  }
  co_return State::kError;
}

void ServerLink::on_ready(std::uint32_t epoll_events) {
  events_ |= epoll_events;
  waiter_.wake();
}

sdk::Task<> ServerLink::await(std::uint32_t epoll_events) {
  const Nanos limit = std::max(deadline_ + claim_.waited, loop_.refresh() + kShortestWait);
  while ((events_ & (epoll_events | EPOLLHUP | EPOLLERR)) == 0) {
    if (loop_.fetched_until() >= limit) {  // a reply that waits unread is not late
      fail_for_silence();
      break;
    }
    co_await waiter_.until(limit);
  }
}

sdk::Task<> ServerLink::grow_buffer() {
  const std::size_t size = std::max(kUsualBuffer, 2 * buffer_.size());
  // Half of the claim is for the worker's copy.
  while (size > kSmallReply && !memory_.take(claim_, size)) {
    const Nanos start = read_clock();
    co_await waiter_.until(start + 2 * kMillisecond);
    claim_.waited += read_clock() - start;
  }
  buffer_.resize(size);
}

void ServerLink::discard_reply() {
  filled_ = 0;
  if (buffer_.size() > kSmallReply) buffer_ = std::vector<char>();
}

sdk::Task<> ServerLink::connect() {
  ConnectAttempt attempt = begin_connect(server_.address);
  socket_ = std::move(attempt.socket);
  if (attempt.error == 0 &&
      !loop_.watch(socket_.get(), EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET, *this))
    attempt.error = errno;
  if (attempt.error == 0) {
    co_await await(EPOLLOUT);
    if (has_failed_) co_return;
    attempt.error = connect_result(socket_.get());
  }
  if (attempt.error != 0) {
    health_.note_life();  // a refusal holds up nobody
    fail(fmt::format("cannot be reached ({})", std::strerror(attempt.error)));
    co_return;
  }
  set_option(socket_, IPPROTO_TCP, TCP_NODELAY, 1);
}

void ServerLink::check_progress(ssize_t result) {
  if (result == 0 || (result < 0 && errno != EAGAIN)) {
    fail("closed the connection");
  } else if (read_clock() >= deadline_ + claim_.waited + kGrace) {
    fail_for_silence();
  }
}

void ServerLink::fail_for_silence() {
  health_.note_silence(read_clock());
  fail("does not answer");
}

void ServerLink::fail(std::string_view cause) {
  close();  // so that a late reply is never taken for the next one
  has_failed_ = true;
  failure_ = fmt::format("SERVER_ERROR {} {}\r\n", server_.name, cause);
}

void ServerLink::close() {
  if (socket_.is_open()) loop_.unwatch(socket_.get(), *this);
  socket_.reset();
  events_ = 0;
}

}  // namespace loadline::proxy
