#pragma once

#include <string>
#include <string_view>

#include "exchange.hpp"

namespace loadline::memcached {

/// memcached's text protocol, for one connection.
class TextProtocol {
 public:
  static void encode(const Exchange& exchange, std::string& out);

  /// Takes what it can of `exchange`'s reply off the front of `input`. Values are skipped as they
  /// come; only an unfinished line is left for later.
  Progress parse(std::string_view& input, Exchange& exchange);

 private:
  Progress parse_line(std::string_view line, Exchange& exchange);
  Progress parse_value_header(std::string_view line, Exchange& exchange);

  std::uint64_t value_left_ = 0;
  bool in_value_ = false;  ///< Until the line end that follows the value.
};

}  // namespace loadline::memcached
