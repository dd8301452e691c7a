#include "core/io/stream_connection.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/syscall.h>

#include <cerrno>
#include <cstring>

namespace loadline {
namespace {

/// Bounds what a server can make us hold for a plugin that waits for the end of a reply.
constexpr std::size_t kMaxUnusedInput = std::size_t{64} << 20U;
/// Reads in a row before other connections get their turn.
constexpr int kReadsPerTurn = 16;
constexpr std::uint32_t kWatchedEvents = EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET;

}  // namespace

StreamConnection::StreamConnection(Network& network, const Server& server,
                                   const ll_connection_options& options)
    : network_(network),
      options_(options),
      server_(server),
      connect_timer_(
          network.loop.timers(),
          [](void* self) { static_cast<StreamConnection*>(self)->connect(); }, this) {
  if (!options.on_first_use) {
    awaiting_flush_ = true;
    network_.unflushed.push_back(this);
  }
}

void StreamConnection::write(std::string_view bytes, SendStamp* stamp) {
  (options_.tls != nullptr ? unencrypted_ : output_).append(bytes);
  if (stamp != nullptr && !stamp->is_set && stamp->carrier != this) {
    stamp->carrier = this;
    stamps_.push_back(stamp);
  }
  if (!std::exchange(awaiting_flush_, true)) network_.unflushed.push_back(this);
}

void StreamConnection::flush() {
  if (!std::exchange(awaiting_flush_, false)) return;
  // Before the clock is read: encrypting is the generator's delay.
  if (tls_ && state_ == State::kOpen) tls_->encrypt(unencrypted_, output_);
  network_.loop.refresh();
  for (; stamps_attempted_ < stamps_.size(); ++stamps_attempted_) {
    SendStamp& stamp = *stamps_[stamps_attempted_];
    if (stamp.carrier == this) stamp.mark_attempted(network_.loop.time());
  }
  if (state_ == State::kOpen) {
    send_requests();
  } else if (state_ == State::kHandshaking) {
    send_output();
  } else if (state_ == State::kClosed) {
    connect_when_allowed();
  }
}

void StreamConnection::send_requests() {
  for (SendStamp* stamp : stamps_) {
    if (stamp->carrier != this) continue;
    stamp->sent = network_.loop.time().now();
    stamp->carrier = nullptr;
  }
  stamps_.clear();
  stamps_attempted_ = 0;
  send_output();
}

void StreamConnection::send_output() {
  if (socket_full_ || output_.empty()) return;

  const std::size_t wanted = output_.size() - output_sent_;
  const long sent = syscall(SYS_sendto, socket_.get(), output_.data() + output_sent_, wanted,
                            MSG_NOSIGNAL, nullptr, 0);
  if (sent < 0 && errno != EAGAIN) {
    fail(errno);
  } else if (sent == static_cast<long>(wanted)) {
    output_.clear();
    output_sent_ = 0;
  } else {
    socket_full_ = true;
    output_sent_ += static_cast<std::size_t>(std::max(sent, 0L));
    if (output_sent_ > output_.size() / 2) output_.erase(0, std::exchange(output_sent_, 0));
  }
}

void StreamConnection::connect_when_allowed() {
  if (network_.loop.time().now() >= back_off_.next_attempt()) {
    connect();
  } else {
    state_ = State::kBackingOff;
    connect_timer_.set(back_off_.next_attempt());
  }
}

void StreamConnection::connect() {
  back_off_.on_attempt(network_.loop.time().now());
  state_ = State::kConnecting;
  ++network_.connecting;
  ConnectAttempt attempt = begin_connect(server_.address);
  if (attempt.error != 0) {
    fail(attempt.error);
    return;
  }
  socket_ = std::move(attempt.socket);
  set_option(socket_, IPPROTO_TCP, TCP_NODELAY, 1);
  set_option(socket_, SOL_SOCKET, SO_TIMESTAMPNS, 1);
  if (!network_.loop.watch(socket_.get(), kWatchedEvents, *this)) fail(errno);
}

void StreamConnection::finish_connecting() {
  if (const int error = connect_result(socket_.get()); error != 0) {
    fail(error);
  } else if (options_.tls == nullptr) {
    become_open();
  } else {
    state_ = State::kHandshaking;
    tls_ =
        std::make_unique<TlsSession>(*static_cast<const TlsContext*>(options_.tls), server_.host);
    decrypt({});
  }
}

void StreamConnection::become_open() {
  state_ = State::kOpen;
  --network_.connecting;
  if (tls_) tls_->encrypt(unencrypted_, output_);
  network_.loop.refresh();
  send_requests();
}

void StreamConnection::on_ready(std::uint32_t epoll_events) {
  if (state_ == State::kConnecting) finish_connecting();
  const bool peer_closed = (epoll_events & (EPOLLRDHUP | EPOLLHUP | EPOLLERR)) != 0;
  if (socket_.is_open() && (peer_closed || (epoll_events & EPOLLIN) != 0)) receive(peer_closed);
  if (socket_full_ && (epoll_events & EPOLLOUT) != 0) {
    socket_full_ = false;
    write({}, nullptr);
  }
}

void StreamConnection::receive(bool peer_closed) {
  EventLoop& loop = network_.loop;
  std::vector<char>& buffer = network_.read_buffer;
  for (int reads = 0; reads < kReadsPerTurn; ++reads) {
    iovec target{buffer.data(), buffer.size()};
    TimestampSpace control{};
    msghdr message{nullptr, 0, &target, 1, &control, sizeof control, 0};
    const long size = syscall(SYS_recvmsg, socket_.get(), &message, 0);
    if (size <= 0) {
      if (size == 0) {
        fail("connection closed by the server");
      } else if (errno != EAGAIN) {
        fail(errno);
      }
      return;
    }
    loop.refresh();
    loop.take_arrival_time(message);
    const std::string_view bytes(buffer.data(), static_cast<std::size_t>(size));
    tls_ ? decrypt(bytes) : deliver(bytes);
    // A short read has emptied the socket, so new bytes will raise a new edge.
    if (!socket_.is_open() || (size < std::ssize(buffer) && !peer_closed)) return;
  }
  loop.watch(socket_.get(), kWatchedEvents, *this);  // raises the edge again for what is left
}

void StreamConnection::decrypt(std::string_view bytes) {
  std::string& plain = network_.decrypted;
  plain.clear();
  const std::string fault = tls_->decrypt(bytes, plain, output_);
  if (state_ == State::kHandshaking && tls_->is_established()) become_open();
  network_.loop.refresh();
  if (state_ == State::kOpen && !plain.empty()) deliver(plain);
  if (!socket_.is_open()) return;
  fault.empty() ? send_output() : fail(fault.c_str());
}

void StreamConnection::deliver(std::string_view bytes) {
  const bool continues = !unused_input_.empty();
  if (continues) bytes = unused_input_.append(bytes);
  network_.delivering = this;
  const std::size_t used =
      std::min(options_.on_data(options_.user, bytes.data(), bytes.size()), bytes.size());
  network_.delivering = nullptr;
  if (state_ != State::kOpen) {
    unused_input_.clear();
  } else if (bytes.size() - used > kMaxUnusedInput) {
    fail("reply over 64 MiB");
  } else if (continues) {
    unused_input_.erase(0, used);
  } else if (used < bytes.size()) {
    unused_input_.assign(bytes.substr(used));
  }
}

void StreamConnection::close(bool broken) {
  if (state_ == State::kConnecting || state_ == State::kHandshaking) --network_.connecting;
  if (broken) {
    ++(state_ == State::kOpen ? network_.connections_lost : network_.connects_failed);
  }
  const bool was_sound = std::exchange(has_served, false);
  broken && !was_sound ? back_off_.on_failure() : back_off_.forget();
  if (socket_.is_open()) {
    // A reset spares the server our queued requests, and us a port in TIME_WAIT.
    const linger reset{1, 0};
    if (broken) setsockopt(socket_.get(), SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
    network_.loop.unwatch(socket_.get(), *this);
    socket_.reset();
  }
  connect_timer_.cancel();
  state_ = State::kClosed;
  awaiting_flush_ = socket_full_ = false;
  tls_.reset();
  unencrypted_.clear();
  output_.clear();
  for (SendStamp* stamp : stamps_) {
    if (stamp->carrier == this) stamp->carrier = nullptr;
  }
  stamps_.clear();
  output_sent_ = stamps_attempted_ = 0;
  // During on_data the plugin may still be reading these bytes; deliver() drops them afterwards.
  if (network_.delivering != this) unused_input_.clear();
}

void StreamConnection::fail(int error) {
  network_.note_error(error);
  fail(std::strerror(error));
}

void StreamConnection::fail(const char* cause) {
  close(true);
  options_.on_close(options_.user, cause);
}

}  // namespace loadline
