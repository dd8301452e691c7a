#pragma once

#include "wire/line_protocol.hpp"

namespace loadline::memcached {

/// The meta commands. A reply is matched to its request by its opaque. A multi-get is a quiet get
/// for each key, ended by a no-op.
class MetaProtocol final : public LineProtocol {
 public:
  void encode(const Exchange& exchange, std::string& out) const override;

 private:
  Progress parse_line(std::string_view line, Exchange& exchange) override;
  static void encode_write(const Exchange& exchange, std::string& out);
  static Progress parse_failure(std::string_view line, Exchange& exchange);
  static Item* parse_flags(std::string_view flags, Exchange& exchange, bool needs_opaque);
};

}  // namespace loadline::memcached
