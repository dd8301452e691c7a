#pragma once

#include "kv/request.hpp"
#include "wire/exchange.hpp"
#include "wire/udp_frame.hpp"

namespace loadline::memcached {

/// Every part that the router makes is one of these.
struct Part final : kv::Part {
  std::uint16_t udp_id = 0;
  Reassembly reassembly;
};

}  // namespace loadline::memcached
