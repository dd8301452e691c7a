#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace loadline::memcached {

template <class Number>
void append_big_endian(Number number, std::string& out) {
  for (std::size_t byte = sizeof number; byte-- > 0;)
    out += static_cast<char>(number >> (8 * byte));
}

/// `bytes` reaches far enough.
template <class Number>
Number read_big_endian(std::string_view bytes, std::size_t offset) {
  Number number = 0;
  for (const char byte : bytes.substr(offset, sizeof number)) {
    number = static_cast<Number>((number << 8U) | static_cast<unsigned char>(byte));
  }
  return number;
}

}  // namespace loadline::memcached
