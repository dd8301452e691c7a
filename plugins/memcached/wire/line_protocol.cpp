#include "wire/line_protocol.hpp"

#include <array>

namespace loadline::memcached {
namespace {

/// A value's header has at most about 310 bytes.
constexpr std::size_t kLongestLine = 1024;

}  // namespace

Progress LineProtocol::parse(std::string_view& input, Exchange& exchange) {
  while (true) {
    if (in_value_) {
      if (!value_.read(input, exchange) || input.size() < kLineEnd.size())
        return Progress::kIncomplete;
      if (!input.starts_with(kLineEnd)) return out_of_step(exchange, "value of the wrong length");
      input.remove_prefix(kLineEnd.size());
      in_value_ = false;
      if (after_value_ != Progress::kIncomplete) return after_value_;
    }
    const std::size_t newline = input.substr(0, kLongestLine).find('\n');
    if (newline == std::string_view::npos) {
      return input.size() < kLongestLine ? Progress::kIncomplete
                                         : out_of_step(exchange, "unexpected reply: ", input);
    }
    const std::string_view line = input.substr(0, newline + 1);
    input.remove_prefix(line.size());
    if (!line.ends_with(kLineEnd)) return out_of_step(exchange, "unexpected reply: ", line);
    const Progress progress = parse_line(line.substr(0, newline - 1), exchange);
    if (progress != Progress::kIncomplete) return progress;
  }
}

Progress LineProtocol::expect_value(const Item& item, std::uint64_t size, Progress after) {
  value_.begin(item, size);
  in_value_ = true;
  after_value_ = after;
  return Progress::kIncomplete;
}

Progress LineProtocol::parse_error(std::string_view line, Exchange& exchange) {
  const bool is_servers = line.starts_with("SERVER_ERROR");
  if (!is_servers && !line.starts_with("CLIENT_ERROR") && !line.starts_with("ERROR")) {
    return out_of_step(exchange, "unexpected reply: ", line);
  }
  exchange.error = line;
  // A server that did not understand a storage command takes its value for more commands.
  return is_servers || !carries_value(exchange.verb) ? Progress::kComplete : Progress::kOutOfStep;
}

void LineProtocol::append_number(std::string_view prefix, std::uint64_t number, std::string& out) {
  std::array<char, 20> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), number).ptr;
  out.append(prefix).append(digits.data(), static_cast<std::size_t>(end - digits.data()));
}

}  // namespace loadline::memcached
