#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/seconds.hpp"

namespace loadline::video {

/// One row of `links`.
struct LinkClass {
  static constexpr std::uint32_t kLeastPortion = 16384;

  std::string name;           ///< Empty if the spec has no links.
  double bandwidth = kNever;  ///< Bits per second.
  Seconds delay = 0;          ///< Each way.
  bool is_shaped = false;     ///< By us. If not, the kernel may do it.
  double share = 1;
  std::string quality;  ///< Empty: it follows the bandwidth.
  std::vector<std::string> sources;

  [[nodiscard]] Seconds time_to_carry(std::uint64_t bytes) const {
    return static_cast<double>(bytes) * 8 / bandwidth;
  }
  /// How much to read at a time.
  [[nodiscard]] std::uint32_t portion() const {
    constexpr Seconds kTick = 0.04;
    return static_cast<std::uint32_t>(
        std::clamp(bandwidth / 8 * kTick, double{kLeastPortion}, 65536.0));
  }
};

/// With no `links`, one that is neither named nor shaped.
std::vector<LinkClass> read_links(const sdk::Option& links);

/// One viewer's downlink, which its connections share.
class Link {
 public:
  explicit Link(const LinkClass& kind) : kind_(&kind) {}

  [[nodiscard]] const LinkClass& kind() const { return *kind_; }
  /// When bytes that reach the link at `time` are through it.
  Seconds carry(Seconds time, std::uint64_t bytes) {
    return free_at_ = std::max(free_at_, time) + kind_->time_to_carry(bytes);
  }

 private:
  const LinkClass* kind_;
  Seconds free_at_ = 0;
};

}  // namespace loadline::video
