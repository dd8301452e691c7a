#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "wire/big_endian.hpp"

namespace loadline::memcached {

/// One datagram: a header that places it in a message, and its part of that message.
struct UdpFrame {
  static constexpr std::size_t kHeaderSize = 8;
  /// What memcached itself sends, to stay within one Ethernet frame.
  static constexpr std::size_t kLargest = 1400;

  std::uint16_t request_id = 0;
  std::uint16_t sequence = 0;
  std::uint16_t total = 1;
  std::string_view payload;

  /// Nothing if it is too short, or lies outside its own message.
  static std::optional<UdpFrame> read(std::string_view datagram) {
    if (datagram.size() < kHeaderSize) return std::nullopt;
    const UdpFrame frame{read_big_endian<std::uint16_t>(datagram, 0),
                         read_big_endian<std::uint16_t>(datagram, 2),
                         read_big_endian<std::uint16_t>(datagram, 4), datagram.substr(kHeaderSize)};
    return frame.sequence < frame.total ? std::optional(frame) : std::nullopt;
  }

  void append_to(std::string& out) const {
    for (const std::uint16_t field : {request_id, sequence, total, std::uint16_t{0}}) {
      append_big_endian(field, out);
    }
    out += payload;
  }
};

/// Puts a message together from its frames, in any order. Reused, so it keeps its memory.
class Reassembly {
 public:
  enum class Step : std::uint8_t { kIncomplete, kComplete, kDuplicate, kInconsistent };

  void reset() {
    pieces_.clear();
    bytes_.clear();
  }
  Step add(const UdpFrame& frame);
  /// Once complete: the message, in `scratch` or in the last frame's own bytes.
  std::string_view message(const UdpFrame& last, std::string& scratch) const;

 private:
  struct Piece {
    std::size_t offset = std::string::npos;  ///< In `bytes_`, once it has come.
    std::size_t size = 0;
  };

  std::vector<Piece> pieces_;
  std::size_t missing_ = 0;
  std::string bytes_;
};

}  // namespace loadline::memcached
