#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "core/base/errors.hpp"
#include "core/io/address.hpp"
#include "core/io/event_loop.hpp"
#include "core/io/tls.hpp"
#include "loadline/plugin.h"

struct ll_connection {};

namespace loadline {

class Worker;

/// A way to one server. See ll_host for the contract.
class Connection : public ll_connection, public EventLoop::Handler {
 public:
  /// Holds the bytes back until the event that made them is handled. `stamp` may be null.
  virtual void write(std::string_view bytes, SendStamp* stamp) = 0;
  virtual void flush() = 0;
  virtual void close(bool broken) = 0;
  // For streams; others ignore them.
  virtual void change(const Server& /*server*/, const ll_connection_options& /*options*/) {}
  virtual void discard(std::uint64_t /*size*/) {}
  virtual void limit_reads(std::uint64_t /*size*/) {}
  virtual void rest() {}
  virtual void await_drain() {}
  /// Datagrams that this machine has dropped since the last call, for want of buffer space.
  virtual std::uint64_t take_receive_drops() { return 0; }

  Worker* worker = nullptr;
  Nanos sent_at = 0;        ///< Of a stream's last write.
  bool has_served = false;  ///< An operation has succeeded on it since it last connected.

 protected:
  void await_flush(std::vector<Connection*>& unflushed) {
    if (!std::exchange(awaiting_flush_, true)) unflushed.push_back(this);
  }
  bool awaiting_flush_ = false;  // NOLINT(readability-identifier-naming)
};

/// A server's latest refusal of a connect. It answers for further ones until it expires, so that
/// requests for a dead server fail at once, and the server is still asked often.
struct Refusal {
  static constexpr Nanos kLifetime = 5 * kMillisecond;

  Nanos expires = 0;
  int error = 0;
};

/// What the connections of one worker share.
struct Network {
  explicit Network(EventLoop& event_loop);

  /// Sends what was written since the last call.
  void flush() {
    // By index: a failed send lets its owner write again.
    for (std::size_t index = 0; index < unflushed.size(); ++index) {  // NOLINT(*-loop-convert)
      unflushed[index]->flush();
    }
    unflushed.clear();
  }

  /// `server` and this network outlive the connection.
  std::unique_ptr<Connection> connect(const Server& server, const ll_connection_options& options);

  /// An unconnected stream socket, set up as `options` ask.
  ConnectAttempt open_stream(const Server& server, const ll_connection_options& options);

  /// Notes an errno if it means that this machine, not the server, ran out of something.
  void note_error(int error);

  EventLoop& loop;
  /// Never used. The kernel stamps arrivals only while some socket asks for it, and takes
  /// milliseconds to start and stop, which short connections would make it do all the time.
  Descriptor timestamp_keeper;
  std::vector<char> read_buffer = std::vector<char>(std::size_t{64} * 1024);
  std::vector<char> datagram_buffers;                      ///< Empty until a connection needs them.
  std::vector<char> decrypted;                             ///< As datagram_buffers.
  std::unordered_map<const void*, TlsTicket> tls_tickets;  ///< By their owner.
  std::vector<Connection*> unflushed;
  std::size_t connecting = 0;  ///< Connects under way.
  std::uint64_t streams_opened = 0;
  std::uint64_t connections_lost = 0;
  std::uint64_t connects_failed = 0;
  /// The connection whose bytes, read at LoopTime::now(), the plugin is being handed.
  Connection* delivering = nullptr;
  /// If not, a request for a server that refuses waits out its connection's back-off.
  bool fails_fast = false;
  std::unordered_map<const Server*, Refusal> refusals;
  Nanos last_refused_at = -kNever;
  bool is_reporting_refusal = false;
  std::optional<Fault> shortage;  ///< What this machine ran out of.
};

}  // namespace loadline
