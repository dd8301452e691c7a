#pragma once

#include <cstdint>

#include "wire/big_endian.hpp"

namespace loadline::memcached {

/// What starts every packet of the binary protocol.
struct BinaryHeader {
  static constexpr std::size_t kSize = 24;
  static constexpr std::uint8_t kRequest = 0x80;
  static constexpr std::uint8_t kResponse = 0x81;

  std::uint8_t magic = kRequest;
  std::uint8_t opcode = 0;
  std::uint16_t key_size = 0;
  std::uint8_t extras_size = 0;
  std::uint16_t status = 0;
  std::uint32_t body_size = 0;  ///< Extras, key and value, which follow in that order.
  std::uint32_t opaque = 0;
  std::uint64_t token = 0;

  /// `bytes` has at least kSize.
  static BinaryHeader read(std::string_view bytes) {
    return {read_big_endian<std::uint8_t>(bytes, 0),   read_big_endian<std::uint8_t>(bytes, 1),
            read_big_endian<std::uint16_t>(bytes, 2),  read_big_endian<std::uint8_t>(bytes, 4),
            read_big_endian<std::uint16_t>(bytes, 6),  read_big_endian<std::uint32_t>(bytes, 8),
            read_big_endian<std::uint32_t>(bytes, 12), read_big_endian<std::uint64_t>(bytes, 16)};
  }

  void append_to(std::string& out) const {
    constexpr std::uint8_t kRawBytes = 0;
    const auto append_all = [&](auto... fields) { (append_big_endian(fields, out), ...); };
    append_all(magic, opcode, key_size, extras_size, kRawBytes, status, body_size, opaque, token);
  }
};

}  // namespace loadline::memcached
