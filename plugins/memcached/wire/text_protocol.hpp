#pragma once

#include "wire/line_protocol.hpp"

namespace loadline::memcached {

/// The classic commands. A value is matched to its request by its key.
class TextProtocol final : public LineProtocol {
 public:
  void encode(const Exchange& exchange, std::string& out) const override;

 private:
  Progress parse_line(std::string_view line, Exchange& exchange) override;
  Progress parse_value_header(std::string_view line, Exchange& exchange);
};

}  // namespace loadline::memcached
