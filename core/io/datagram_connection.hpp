#pragma once

#include <string>
#include <vector>

#include "core/io/network.hpp"

namespace loadline {

/// A connected UDP socket that sends and receives in batches.
class DatagramConnection final : public Connection {
 public:
  DatagramConnection(Network& network, const Server& server, const ll_connection_options& options);

  void write(std::string_view bytes, SendStamp* stamp) override;
  /// Forgets what is unsent. The socket stays.
  void close(bool broken) override;
  std::uint64_t take_receive_drops() override;

 private:
  struct Datagram {
    std::size_t offset;  ///< In `output_`.
    std::size_t size;
    SendStamp* stamp;
  };

  void flush() override;
  void on_ready(std::uint32_t epoll_events) override;

  int open();
  /// Each returns whether there may be more to do at once.
  bool send_batch();
  bool receive_batch();

  void fail(int error);

  Network& network_;
  const Server& server_;
  ll_connection_options options_;
  Descriptor socket_;

  bool socket_full_ = false;
  std::string output_;
  std::vector<Datagram> datagrams_;
  std::size_t next_to_send_ = 0;
  std::uint32_t drops_seen_ = 0;
};

}  // namespace loadline
