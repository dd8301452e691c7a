#include "core/io/stream_connection.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/syscall.h>

#include <cerrno>
#include <cstring>
#include <span>

namespace loadline {
namespace {

/// Bounds what a server can make us hold for a plugin that waits for the end of a reply.
constexpr std::size_t kMaxUnusedInput = std::size_t{64} << 20U;
/// Reads in a row before other connections get their turn.
constexpr int kReadsPerTurn = 16;
constexpr std::uint32_t kWatchedEvents = EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET;

/// What TCP_INQ says is left in the socket, if it was asked.
std::optional<int> bytes_left(msghdr& message) {
  for (cmsghdr* header = CMSG_FIRSTHDR(&message); header != nullptr;
       header = CMSG_NXTHDR(&message, header)) {
    if (header->cmsg_level != IPPROTO_TCP || header->cmsg_type != TCP_CM_INQ) continue;
    int left = 0;
    std::memcpy(&left, CMSG_DATA(header), sizeof left);
    return left;
  }
  return std::nullopt;
}

/// By tcpi_rcv_ooopack of Linux 5.4, which glibc's tcp_info lacks.
bool has_received_out_of_order(const Descriptor& socket) {
  constexpr std::size_t kOffset = 224;
  std::array<std::uint32_t, kOffset / sizeof(std::uint32_t) + 1> info{};
  socklen_t size = sizeof info;
  return getsockopt(socket.get(), IPPROTO_TCP, TCP_INFO, info.data(), &size) == 0 &&
         info.back() > 0;
}

}  // namespace

StreamConnection::StreamConnection(Network& network, const Server& server,
                                   const ll_connection_options& options)
    : network_(network),
      options_(options),
      server_(&server),
      connect_timer_(
          network.loop.timers(),
          [](void* self) { static_cast<StreamConnection*>(self)->connect(); }, this) {
  follows_refusal_ = network_.is_reporting_refusal;
  if (!options.on_first_use) await_flush(network_.unflushed);
}

void StreamConnection::change(const Server& server, const ll_connection_options& options) {
  if (state_ != State::kClosed || awaiting_flush_) close(false);  // or it would forget its back-off
  server_ = &server;
  options_ = options;
  follows_refusal_ = network_.is_reporting_refusal;
  if (!options.on_first_use) await_flush(network_.unflushed);
}

void StreamConnection::limit_reads(std::uint64_t size) {
  read_allowance_ = size;
  if (may_have_input_ && size > 0) await_flush(network_.unflushed);
}

void StreamConnection::await_drain() {
  awaits_drain_ = options_.on_drained != nullptr;
  if (awaits_drain_ && is_drained()) raise_edge();
}

void StreamConnection::raise_edge() { network_.loop.watch(socket_.get(), kWatchedEvents, *this); }

void StreamConnection::write(std::string_view bytes, SendStamp* stamp) {
  (options_.tls != nullptr ? unencrypted_ : output_).append(bytes);
  if (stamp != nullptr && (!stamp->is_set || stamp->continues) && stamp->carrier != this) {
    stamp->carrier = this;
    stamps_.push_back(stamp);
  }
  is_resting_ = false;
  follows_refusal_ = network_.is_reporting_refusal;
  await_flush(network_.unflushed);
}

void StreamConnection::flush() {
  if (!std::exchange(awaiting_flush_, false)) return;
  // Before the clock is read: encrypting is the generator's delay.
  if (tls_ && state_ == State::kOpen) tls_->encrypt(unencrypted_);
  network_.loop.refresh();
  for (; stamps_attempted_ < stamps_.size(); ++stamps_attempted_) {
    SendStamp& stamp = *stamps_[stamps_attempted_];
    if (stamp.carrier == this) stamp.mark_attempted(network_.loop.time());
  }
  if (state_ == State::kOpen) {
    send_requests();
    if (may_have_input_) receive();
  } else if (state_ == State::kHandshaking) {
    send_output();
  } else if (state_ == State::kClosed) {
    connect_when_allowed();
  }
}

void StreamConnection::send_requests() {
  if (!output_.empty()) sent_at = network_.loop.time().now();
  for (SendStamp* stamp : stamps_) {
    if (stamp->carrier != this) continue;
    if (!std::exchange(stamp->continues, false)) stamp->sent = network_.loop.time().now();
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
    // A server that refuses an upload, or retires a connection, says so before it hangs up. Reading
    // finds both.
    const bool reads_first = (awaits_drain_ || is_resting_) && read_allowance_ > 0 &&
                             (errno == EPIPE || errno == ECONNRESET);
    was_reset_ = was_reset_ || errno == ECONNRESET;
    reads_first ? raise_edge() : fail(errno);
  } else if (sent == static_cast<long>(wanted)) {
    output_.clear();
    output_sent_ = 0;
    if (awaits_drain_) raise_edge();
  } else {
    socket_full_ = true;
    output_sent_ += static_cast<std::size_t>(std::max(sent, 0L));
    if (output_sent_ > output_.size() / 2) output_.erase(0, std::exchange(output_sent_, 0));
  }
}

void StreamConnection::connect_when_allowed() {
  const Nanos now = network_.loop.time().now();
  Nanos allowed = back_off_.next_attempt();
  if (const auto found = network_.refusals.find(server_);
      found != network_.refusals.end() && now < found->second.expires) {
    // What a plugin writes on hearing of a refusal waits, or the two could go on for ever.
    if (!std::exchange(follows_refusal_, false)) {
      close(false);
      report_refusal(found->second.error);
      return;
    }
    allowed = found->second.expires;
  }
  if (now >= allowed) {
    connect();
  } else {
    state_ = State::kBackingOff;
    connect_timer_.set(allowed);
  }
}

void StreamConnection::connect() {
  const Nanos began = network_.loop.time().now();
  back_off_.on_attempt(began_at_ = began);
  state_ = State::kConnecting;
  ++network_.connecting;
  ConnectAttempt attempt =
      begin_connect(network_.open_stream(*server_, options_), server_->address);
  if (attempt.error != 0) {
    fail(attempt.error);
    return;
  }
  socket_ = std::move(attempt.socket);
  set_option(socket_, IPPROTO_TCP, TCP_NODELAY, 1);
  set_option(socket_, SOL_SOCKET, SO_TIMESTAMPNS, 1);
  if (options_.on_discarded != nullptr) set_option(socket_, IPPROTO_TCP, TCP_INQ, 1);
  if (!network_.loop.watch(socket_.get(), kWatchedEvents, *this)) fail(errno);
  account_for_lateness(began);
}

void StreamConnection::finish_connecting() {
  if (const int error = connect_result(socket_.get()); error != 0) {
    fail(error);
    return;
  }
  connect_time_ = std::max(network_.loop.time().event_time(), stepped_at_) - began_at_;
  if (options_.tls == nullptr) {
    become_open();
    return;
  }
  state_ = State::kHandshaking;
  began_at_ = network_.loop.refresh();
  network_.decrypted.resize(network_.read_buffer.size() + TlsSession::kLongestRecord);
  tls_ = std::make_unique<TlsSession>(
      options_, server_->parts.host, output_,
      options_.tls_owner != nullptr ? &network_.tls_tickets[options_.tls_owner] : nullptr);
  decrypt({});
}

void StreamConnection::become_open() {
  state_ = State::kOpen;
  --network_.connecting;
  if (options_.on_open != nullptr) {
    const std::string protocol = tls_ ? tls_->protocol() : "";
    const ll_opening opening{sizeof opening, tls_ && tls_->is_resumed(), connect_time_,
                             tls_ ? network_.loop.refresh() - began_at_ : 0, protocol.c_str()};
    options_.on_open(options_.user, &opening);
    if (state_ != State::kOpen) return;
  }
  if (tls_) tls_->encrypt(unencrypted_);
  account_for_lateness(network_.loop.time().event_time());
  send_requests();
}

/// A step towards an open connection is done. The time since it could begin is the generator's.
void StreamConnection::account_for_lateness(Nanos could_begin) {
  const Nanos now = network_.loop.refresh();
  const Nanos since = std::max(could_begin, std::exchange(stepped_at_, now));
  for (SendStamp* stamp : std::span(stamps_).first(stamps_attempted_)) {
    if (stamp->carrier == this)
      stamp->held_up += now - std::max({since, stamp->attempted, stamp->continued_at});
  }
}

void StreamConnection::on_ready(std::uint32_t epoll_events) {
  if (state_ == State::kConnecting) finish_connecting();
  if (!socket_.is_open()) return;
  peer_closed_ = peer_closed_ || (epoll_events & (EPOLLRDHUP | EPOLLHUP | EPOLLERR)) != 0;
  may_have_input_ = may_have_input_ || peer_closed_ || (epoll_events & EPOLLIN) != 0;
  receive();
  if ((epoll_events & EPOLLOUT) == 0) return;
  if (socket_full_) {
    socket_full_ = false;
    await_flush(network_.unflushed);
  } else if (awaits_drain_ && is_drained()) {
    awaits_drain_ = false;
    options_.on_drained(options_.user);
  }
}

void StreamConnection::receive() {
  for (int reads = 0; may_have_input_ && read_allowance_ > 0; ++reads) {
    if (reads == kReadsPerTurn) {
      may_have_input_ = false;
      raise_edge();
      return;
    }
    if (!read_once()) return;
  }
}

/// Returns whether anything was read.
bool StreamConnection::read_once() {
  std::vector<char>& buffer = network_.read_buffer;
  const bool drops = to_discard_ > 0 && !tls_ && !server_->parts.is_unix();
  constexpr std::uint64_t kLongestDrop = 1U << 30U;
  // A record is of use only whole, and small reads of it would be many.
  constexpr std::uint64_t kShortestTlsRead = 8192;
  const std::size_t wanted = std::min(std::max(read_allowance_, tls_ ? kShortestTlsRead : 0),
                                      drops ? std::min(to_discard_, kLongestDrop) : buffer.size());
  iovec target{drops ? nullptr : buffer.data(), wanted};
  ControlSpace control{};
  msghdr message{nullptr, 0, &target, 1, &control, sizeof control, 0};
  const long result = syscall(SYS_recvmsg, socket_.get(), &message, drops ? MSG_TRUNC : 0);
  if (result <= 0) {
    may_have_input_ = false;
    if (result == 0) {
      was_reset_ ? fail(ECONNRESET) : fail(LL_CLOSED_BY_SERVER);
    } else if (errno != EAGAIN) {
      fail(errno);
    }
    return false;
  }
  const auto size = static_cast<std::size_t>(result);
  network_.loop.refresh();
  const Nanos noticed_at = network_.loop.time().event_time();
  network_.loop.take_arrival_time(message);
  // Bytes that waited in the kernel for a lost packet keep their early timestamp. That wait is the
  // network's, so they count as if they had no timestamp.
  if (noticed_at - network_.loop.time().event_time() > kMillisecond &&
      read_allowance_ == LL_NO_LIMIT && has_received_out_of_order(socket_)) [[unlikely]] {
    network_.loop.time().set_event_time(noticed_at);
  }
  // Once the socket is empty, new bytes raise a new edge.
  may_have_input_ = peer_closed_ || (size == wanted && bytes_left(message).value_or(1) > 0);
  if (read_allowance_ != LL_NO_LIMIT && !tls_) read_allowance_ -= size;
  if (drops) {
    report_discarded(size);
  } else {
    tls_ ? decrypt({buffer.data(), size}) : deliver({buffer.data(), size});
  }
  return true;
}

void StreamConnection::report_discarded(std::size_t size) {
  to_discard_ -= size;
  network_.delivering = this;
  if (options_.on_discarded != nullptr) options_.on_discarded(options_.user, size);
  network_.delivering = nullptr;
}

void StreamConnection::decrypt(std::string_view bytes) {
  const auto [size, fault] = tls_->decrypt(bytes, network_.decrypted);
  if (read_allowance_ != LL_NO_LIMIT) read_allowance_ -= std::min(read_allowance_, size);
  if (state_ == State::kHandshaking && tls_->is_established()) become_open();
  if (state_ == State::kHandshaking) account_for_lateness(network_.loop.time().event_time());
  network_.loop.refresh();
  if (state_ == State::kOpen && size > 0) deliver({network_.decrypted.data(), size});
  if (!socket_.is_open()) return;
  fault.empty() ? send_output() : fail(fault.c_str());
}

void StreamConnection::deliver(std::string_view bytes) {
  const bool continues = !unused_input_.empty();
  if (continues) bytes = unused_input_.append(bytes);
  const std::size_t used = hand_over(bytes);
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

/// Returns how many of the bytes were used or discarded.
std::size_t StreamConnection::hand_over(std::string_view bytes) {
  std::string_view rest = bytes;
  do {
    if (to_discard_ > 0) {
      const std::size_t size = std::min<std::uint64_t>(to_discard_, rest.size());
      rest.remove_prefix(size);
      report_discarded(size);
      continue;
    }
    network_.delivering = this;
    rest.remove_prefix(
        std::min(options_.on_data(options_.user, rest.data(), rest.size()), rest.size()));
    network_.delivering = nullptr;
    if (to_discard_ == 0) break;
  } while (!rest.empty() && state_ == State::kOpen);
  return bytes.size() - rest.size();
}

void StreamConnection::close(bool broken) {
  if (state_ == State::kConnecting || state_ == State::kHandshaking) --network_.connecting;
  if (broken) ++(state_ == State::kOpen ? network_.connections_lost : network_.connects_failed);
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
  awaiting_flush_ = socket_full_ = may_have_input_ = peer_closed_ = is_resting_ = false;
  awaits_drain_ = was_reset_ = false;
  read_allowance_ = LL_NO_LIMIT;
  to_discard_ = 0;
  tls_.reset();
  unencrypted_.clear();
  output_.clear();
  for (SendStamp* stamp : stamps_)
    if (stamp->carrier == this) stamp->carrier = nullptr;
  stamps_.clear();
  output_sent_ = stamps_attempted_ = 0;
  // During on_data the plugin may still be reading these bytes; deliver() drops them afterwards.
  if (network_.delivering != this) unused_input_.clear();
}

void StreamConnection::fail(int error) {
  network_.note_error(error);
  const bool is_refusal =
      error == ECONNREFUSED || error == ENOENT || error == EHOSTUNREACH || error == ENETUNREACH;
  if (!network_.fails_fast || state_ != State::kConnecting || !is_refusal) {
    fail(std::strerror(error));
    return;
  }
  network_.refusals[server_] = {network_.loop.time().now() + Refusal::kLifetime, error};
  close(true);
  back_off_.forget();
  report_refusal(error);
}

void StreamConnection::report_refusal(int error) {
  network_.last_refused_at = network_.loop.time().now();
  network_.loop.time().set_event_time(network_.last_refused_at);
  network_.is_reporting_refusal = true;
  options_.on_close(options_.user, std::strerror(error));
  network_.is_reporting_refusal = false;
}

void StreamConnection::fail(const char* cause) {
  close(!is_resting_);
  options_.on_close(options_.user, cause);
}

}  // namespace loadline
