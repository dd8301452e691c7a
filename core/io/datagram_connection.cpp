#include "core/io/datagram_connection.hpp"

#include <linux/sock_diag.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

namespace loadline {
namespace {

constexpr std::size_t kBatch = 16;
/// The largest datagram, and a little more so that the buffers do not share cache sets.
constexpr std::size_t kBufferSize = 65536 + 192;
constexpr int kBatchesPerTurn = 8;
constexpr int kDefaultReceiveBuffer = 8 << 20;
/// Past this, the network has stopped taking datagrams, and more would only fill memory.
constexpr std::size_t kMostQueued = 1'000'000;
constexpr std::uint32_t kReadEdges = EPOLLIN | EPOLLET;

}  // namespace

DatagramConnection::DatagramConnection(Network& network, const Server& server,
                                       const ll_connection_options& options)
    : network_(network), server_(server), options_(options) {
  network_.datagram_buffers.resize(kBatch * kBufferSize);
  open();  // if it fails, the first send tries again and reports it
}

int DatagramConnection::open() {
  ConnectAttempt attempt = begin_connect(server_.address, SOCK_DGRAM);
  if (attempt.error != 0) return attempt.error;
  if (!network_.loop.watch(attempt.socket.get(), kReadEdges, *this)) return errno;
  socket_ = std::move(attempt.socket);
  set_option(socket_, SOL_SOCKET, SO_TIMESTAMPNS, 1);
  const int size = options_.receive_buffer > 0 ? static_cast<int>(options_.receive_buffer)
                                               : kDefaultReceiveBuffer;
  if (!set_option(socket_, SOL_SOCKET, SO_RCVBUFFORCE, size)) {
    set_option(socket_, SOL_SOCKET, SO_RCVBUF, size);
  }
  return 0;
}

void DatagramConnection::write(std::string_view bytes, SendStamp* stamp) {
  if (datagrams_.size() >= kMostQueued) {
    network_.note_error(ENOBUFS);
    return;
  }
  datagrams_.push_back({output_.size(), bytes.size(), stamp});
  output_.append(bytes);
  if (stamp != nullptr && !stamp->is_set) stamp->carrier = this;
  await_flush(network_.unflushed);
}

void DatagramConnection::flush() {
  if (!std::exchange(awaiting_flush_, false)) return;
  if (const int error = socket_.is_open() ? 0 : open(); error != 0) {
    fail(error);
    return;
  }
  while (!socket_full_ && next_to_send_ < datagrams_.size()) {
    if (!send_batch()) return;
  }
  if (!socket_full_) close(false);
}

bool DatagramConnection::send_batch() {
  const std::size_t count = std::min(kBatch, datagrams_.size() - next_to_send_);
  std::array<iovec, kBatch> parts;
  std::array<mmsghdr, kBatch> messages;
  for (std::size_t index = 0; index < count; ++index) {
    const Datagram& datagram = datagrams_[next_to_send_ + index];
    parts[index] = {output_.data() + datagram.offset, datagram.size};
    messages[index] = {{nullptr, 0, &parts[index], 1, nullptr, 0, 0}, 0};
  }
  EventLoop& loop = network_.loop;
  const Nanos before = loop.refresh();
  const Nanos stalled = loop.time().stalled();
  const int sent = sendmmsg(socket_.get(), messages.data(), static_cast<unsigned>(count), 0);
  if (sent < 0) {
    if (errno != EAGAIN) {
      fail(errno);
    } else {
      socket_full_ = true;
      loop.watch(socket_.get(), kReadEdges | EPOLLOUT, *this);
    }
    return false;
  }
  // The kernel sends them one by one. The wait of the later ones is ours, not the server's.
  const Nanos each = sent > 1 ? std::min(loop.refresh() - before, LoopTime::kStall) / sent : 0;
  for (int index = 0; index < sent; ++index) {
    SendStamp* stamp = datagrams_[next_to_send_++].stamp;
    if (stamp == nullptr || stamp->carrier != this) continue;
    const Nanos time = before + index * each;
    *stamp = {.attempted = time, .sent = time, .stalled = stalled, .is_set = true};
  }
  return true;
}

void DatagramConnection::on_ready(std::uint32_t epoll_events) {
  if (socket_full_ && (epoll_events & EPOLLOUT) != 0) {
    socket_full_ = false;
    network_.loop.watch(socket_.get(), kReadEdges, *this);
    await_flush(network_.unflushed);
  }
  for (int batches = 0; batches < kBatchesPerTurn; ++batches)
    if (!receive_batch()) return;
  // Raises the edge again for what is left.
  network_.loop.watch(socket_.get(), kReadEdges | (socket_full_ ? EPOLLOUT : 0U), *this);
}

bool DatagramConnection::receive_batch() {
  std::array<iovec, kBatch> buffers;
  std::array<ControlSpace, kBatch> controls;
  std::array<mmsghdr, kBatch> messages;
  for (std::size_t index = 0; index < kBatch; ++index) {
    buffers[index] = {network_.datagram_buffers.data() + index * kBufferSize, kBufferSize};
    messages[index] = {{nullptr, 0, &buffers[index], 1, &controls[index], sizeof(ControlSpace), 0},
                       0};
  }
  const int count = recvmmsg(socket_.get(), messages.data(), kBatch, 0, nullptr);
  if (count < 0) {
    if (errno == EAGAIN) return false;
    fail(errno);
    return true;
  }
  network_.loop.refresh();
  network_.delivering = this;
  for (std::size_t index = 0; index < static_cast<std::size_t>(count); ++index) {
    network_.loop.take_arrival_time(messages[index].msg_hdr);
    options_.on_data(options_.user, static_cast<const char*>(buffers[index].iov_base),
                     messages[index].msg_len);
  }
  network_.delivering = nullptr;
  return count == kBatch;
}

std::uint64_t DatagramConnection::take_receive_drops() {
  std::array<std::uint32_t, SK_MEMINFO_VARS> figures{};
  socklen_t size = sizeof figures;
  if (getsockopt(socket_.get(), SOL_SOCKET, SO_MEMINFO, figures.data(), &size) != 0) return 0;
  return figures[SK_MEMINFO_DROPS] - std::exchange(drops_seen_, figures[SK_MEMINFO_DROPS]);
}

void DatagramConnection::close(bool /*broken*/) {
  output_.clear();
  datagrams_.clear();
  next_to_send_ = 0;
}

void DatagramConnection::fail(int error) {
  network_.note_error(error);
  if (error == ECONNREFUSED || error == EHOSTUNREACH || error == ENETUNREACH)
    ++network_.connects_failed;
  close(true);
  options_.on_close(options_.user, std::strerror(error));
}

}  // namespace loadline
