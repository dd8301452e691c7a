#pragma once

#include <cstdint>
#include <string_view>

namespace loadline::redis {

inline constexpr std::uint32_t kSlots = 16'384;

/// Of a key, or of its hash tag if it has one.
std::uint16_t slot_of(std::string_view key);

}  // namespace loadline::redis
