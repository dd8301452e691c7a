#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace loadline::origin {

inline constexpr std::size_t kLargestHead = std::size_t{16} << 10U;

struct Request {
  int refusal = 0;  ///< A status, if it cannot be served.
  bool is_head = false;
  bool keeps_alive = false;
  std::string path{};   ///< Decoded, and relative to the root.
  std::string range{};  ///< Empty if there is none to heed.
};

/// Takes one request off the front of `input`, if it is whole or hopeless.
std::optional<Request> take_request(std::string& input);

struct Reply {
  int status = 200;
  std::uint64_t first = 0;
  std::uint64_t end = 0;  ///< Past the body's last byte.
  std::uint64_t file_size = 0;
  bool is_open_ended = false;
};

/// As RFC 9110 allows, a range that is malformed or has several parts gives the whole file.
Reply choose_range(std::string_view range, std::uint64_t file_size);

std::string head_of(const Reply& reply, const Request& request);

}  // namespace loadline::origin
