#pragma once

#include <cstdint>
#include <string_view>

namespace loadline {

enum class Verdict : std::uint8_t { kPass, kFail, kInvalid };

constexpr std::string_view name_of(Verdict verdict) {
  if (verdict == Verdict::kPass) return "pass";
  return verdict == Verdict::kFail ? "fail" : "invalid";
}

}  // namespace loadline
