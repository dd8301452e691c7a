#pragma once

#include <map>
#include <optional>

#include "core/search/peak_search.hpp"
#include "core/search/recovery_search.hpp"
#include "harness/results/analysis/trial_checks.hpp"
#include "harness/results/model/report.hpp"

namespace loadline {

/// A search for the peak, and then for the recovery if that is asked for. It learns from results
/// alone, so stored ones bring it back to where it was.
class SearchState {
 public:
  explicit SearchState(const SearchPlan& plan) : plan_(plan), search_(plan) {}

  [[nodiscard]] std::optional<SearchStep> next() const;
  void record(const TrialResult& trial);
  [[nodiscard]] PeakResult peak() const;
  /// Why it ended before it had all that it wanted, if it did.
  [[nodiscard]] std::optional<std::string> stop_reason() const;
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  [[nodiscard]] std::optional<RecoverySearch> recovery() const;

  SearchPlan plan_;
  PeakSearch search_;
  std::optional<RecoverySearch> recovery_;
  Nanos spent_ = 0;
  /// Where a plugin times the arrivals: the rate that a window had, by the one that was set.
  std::map<double, double> offered_;
  std::vector<ServerEffort> efforts_;
};

}  // namespace loadline
