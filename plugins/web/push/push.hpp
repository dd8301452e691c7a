#pragma once

#include <cstdint>
#include <string>

namespace loadline::web {

/// One thing that a server has sent on a channel.
struct Push {
  enum class Kind : std::uint8_t { kMessage, kPong, kClose };

  Kind kind = Kind::kMessage;
  std::string data{};   ///< For a close, its code in digits, if it has one.
  std::string event{};  ///< A message's type. It is "message" unless a server-sent event names one.

  bool operator==(const Push&) const = default;
};

}  // namespace loadline::web
