#pragma once

#include "net/request_ids.hpp"
#include "workload.hpp"

namespace loadline::memcached {

/// A UDP socket to one server, which several clients share so that their datagrams go in batches.
/// Each datagram holds one command for one key.
class UdpChannel final : public kv::Channel {
 public:
  UdpChannel(const Workload& workload, sdk::Worker& worker, std::uint32_t server);

  /// Whether a command for this item surely fits one datagram.
  static bool fits(Verb verb, const Item& item);

  void send(kv::Part& given) override;
  void give_up(kv::Part& part) override;

  // For the connection.
  std::size_t on_data(std::string_view datagram);
  void on_close(const char* cause);

 private:
  void take(Part& part, const UdpFrame& frame);
  void abandon(Part& part, const char* cause);

  const Workload& workload_;
  sdk::Worker& worker_;
  sdk::Connection<UdpChannel> connection_;
  std::unique_ptr<Protocol> protocol_;
  RequestIds ids_;
  std::string scratch_;
  std::uint32_t next_opaque_ = 0;
};

}  // namespace loadline::memcached
