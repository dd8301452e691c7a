#include "examples/servers/proxy/server_link.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <cstring>
#include <utility>

namespace loadline::proxy {
namespace {

/// How long one system call may block. The socket keeps this, which saves a poll for each request.
constexpr Nanos kSlice = 20 * kMillisecond;
constexpr std::size_t kUsualBuffer = std::size_t{16} << 10U;

}  // namespace

bool ServerHealth::admits(Nanos now, Nanos deadline) {
  Nanos next = next_try_.load(std::memory_order_relaxed);
  return next == 0 || (now >= next && next_try_.compare_exchange_strong(next, deadline + kPause));
}

void ServerLink::send(Verb verb, std::string_view bytes, Nanos now, Nanos deadline) {
  verb_ = verb;
  deadline_ = deadline;
  has_failed_ = false;
  filled_ = 0;
  reader_.begin(verb);
  if (!health_.admits(now, deadline)) {
    fail("does not answer");
    return;
  }
  // A server that has restarted since should cost no request.
  if (char byte = 0; now - std::exchange(last_used_, now) > kSlice && socket_.is_open() &&
                     (recv(socket_.get(), &byte, 1, MSG_DONTWAIT) >= 0 || errno != EAGAIN))
    socket_.reset();
  if (!socket_.is_open()) connect();
  while (!has_failed_) {
    const ssize_t sent = ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent > 0) bytes.remove_prefix(static_cast<std::size_t>(sent));
    if (bytes.empty()) return;
    check_progress(sent);
  }
}

ReplyReader::State ServerLink::receive() {
  using State = ReplyReader::State;
  while (!has_failed_) {
    if (filled_ == buffer_.size()) grow_buffer();
    const ssize_t got = recv(socket_.get(), buffer_.data() + filled_, buffer_.size() - filled_, 0);
    if (got > 0) filled_ += static_cast<std::size_t>(got);
    const State state = reader_.read(reply());
    if (state == State::kMalformed) {
      fail("sent a malformed reply");
    } else if (state != State::kIncomplete) {
      health_.note_life();
      // After refusing a command's line, a server takes its value for more commands.
      if (state == State::kError && carries_value(verb_) &&
          !last_line().starts_with("SERVER_ERROR"))
        socket_.reset();
      return state;
    } else if (filled_ >= kLargestReply) {
      fail("has over 32 MiB of values; ask for fewer keys at once");
    } else {
      check_progress(got);
    }
  }
  return State::kError;
}

void ServerLink::grow_buffer() {
  const std::size_t size = std::max(kUsualBuffer, 2 * buffer_.size());
  if (size > kSmallReply) memory_.take(claim_, size);  // half of it for the worker's copy
  buffer_.resize(size);
}

void ServerLink::discard_reply() {
  filled_ = 0;
  if (buffer_.size() > kSmallReply) buffer_ = std::vector<char>();
}

void ServerLink::connect() {
  ConnectAttempt attempt = begin_connect(server_.address);
  pollfd writable{attempt.socket.get(), POLLOUT, 0};
  while (attempt.error == 0 && poll(&writable, 1, kSlice / kMillisecond) <= 0) {
    if (read_clock() < deadline_ && !stop_.stop_requested()) continue;
    fail_for_silence();
    return;
  }
  if (attempt.error == 0) attempt.error = connect_result(attempt.socket.get());
  if (attempt.error != 0) {
    health_.note_life();  // a refusal holds up nobody
    fail(fmt::format("cannot be reached ({})", std::strerror(attempt.error)));
    return;
  }
  socket_ = std::move(attempt.socket);
  fcntl(socket_.get(), F_SETFL, 0);
  set_option(socket_, IPPROTO_TCP, TCP_NODELAY, 1);
  const timeval slice{0, kSlice / kMicrosecond};
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(socket_.get(), SOL_SOCKET, option, &slice, sizeof slice);
}

void ServerLink::check_progress(ssize_t result) {
  if (result == 0 || (result < 0 && errno != EAGAIN && errno != EINTR)) {
    fail("closed the connection");
    return;
  }
  // A server that is moving gets a little longer, since another may have used up the time.
  const Nanos grace = result > 0 ? 5 * kSlice : 0;
  if (read_clock() >= deadline_ + claim_.waited + grace || stop_.stop_requested())
    fail_for_silence();
}

void ServerLink::fail_for_silence() {
  health_.note_silence(read_clock());
  fail("does not answer");
}

void ServerLink::fail(std::string_view cause) {
  socket_.reset();  // so that a late reply is never taken for the next one
  has_failed_ = true;
  failure_ = fmt::format("SERVER_ERROR {} {}\r\n", server_.name, cause);
}

}  // namespace loadline::proxy
