#pragma once

#include "kv/workload.hpp"
#include "net/transport.hpp"
#include "server_watch.hpp"

namespace loadline::memcached {

/// A spec's `workload`, with the ways to reach memcached.
struct Workload : kv::Workload {
  explicit Workload(sdk::Setup& setup);
  void inspect(sdk::Inspection& inspection);
  /// How many clients one UDP socket has request ids for, when no reply comes.
  [[nodiscard]] std::uint32_t clients_per_socket() const;

  Transport transport;
  /// Declared only over UDP.
  sdk::CounterId late_datagrams{}, stray_datagrams{}, oversize_writes{};
  ServerWatch server_watch;

 private:
  void declare_traits(sdk::Setup& setup) const;
};

}  // namespace loadline::memcached
