#pragma once

#include "kv/values.hpp"
#include "wire/binary_header.hpp"
#include "wire/protocol.hpp"

namespace loadline::memcached {

/// For the status of a reply that is an error.
std::string describe_status(std::uint16_t status);

/// The binary protocol. A reply is matched to its request by its opcode and opaque. A multi-get is
/// a quiet get for each key but the last.
class BinaryProtocol final : public Protocol {
 public:
  void encode(const Exchange& exchange, std::string& out) const override;
  Progress parse(std::string_view& input, Exchange& exchange) override;
  void restart() override { in_value_ = false; }

 private:
  Progress begin_packet(const BinaryHeader& header, Exchange& exchange);
  static Progress apply_status(std::uint16_t status, Exchange& exchange);

  kv::ValueReader value_;
  std::uint64_t bytes_to_skip_ = 0;
  bool in_value_ = false;
  bool is_hit_ = false;
};

}  // namespace loadline::memcached
