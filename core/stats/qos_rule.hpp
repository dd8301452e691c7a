#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <optional>
#include "core/stats/figures.hpp"

namespace loadline {

/// One line of a spec's `qos`, with names resolved to ids.
struct QosRule {
  enum class Subject : std::uint8_t { kOperations, kMetric, kCounter, kRecovery };
  enum class Statistic : std::uint8_t { kPercentile, kMean, kSuccess, kTotal, kLongest };

  /// An operation, metric or counter that the rule covers.
  struct Member {
    std::uint32_t id = 0;
    double limit = 0;  ///< In the base of `unit`.
  };

  Subject subject = Subject::kOperations;
  Statistic statistic = Statistic::kPercentile;
  std::vector<Member> members;
  double share = 0;       ///< Of a percentile, or of required successes.
  bool is_floor = false;  ///< Values must be over the limit, not under it.
  ll_unit unit = LL_UNIT_DURATION;
  std::string text;                      ///< As in "p95 < 1 ms".
  std::optional<std::uint32_t> stage{};  ///< Nothing for the whole window.
  bool aborts = false;                   ///< The run ends once the rule cannot be met.
  double healthy_mean =
      0;  ///< Of a recovery: the mean latency that counts as well, if it is given.

  [[nodiscard]] bool limits_latency() const {
    return subject == Subject::kOperations && statistic != Statistic::kSuccess;
  }
  [[nodiscard]] bool compares_values() const {
    return statistic == Statistic::kPercentile || statistic == Statistic::kMean;
  }
  /// Recording counts the values below this many ticks.
  [[nodiscard]] std::int64_t threshold(const Member& member) const {
    return to_ticks(member.limit, unit) + (is_floor ? 1 : 0);
  }
};

}  // namespace loadline
