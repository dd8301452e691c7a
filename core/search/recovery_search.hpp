#pragma once

#include <optional>

#include "core/search/search_plan.hpp"
#include "core/search/search_step.hpp"

namespace loadline {

/// Finds the heaviest load at which an overloaded server gets well again. Each trial overloads it,
/// holds a load without a break, and then judges it at most of its peak: a broken server may still
/// carry the held load itself. Pure, like PeakSearch.
class RecoverySearch {
 public:
  RecoverySearch(const SearchPlan& plan, double peak) : plan_(plan), peak_(peak) {}

  /// Nothing once it is over.
  [[nodiscard]] std::optional<SearchStep> next() const;
  void record(double held_load, Verdict verdict);
  /// Zero if the server recovers at no load that was tried. Nothing if that cannot be told.
  [[nodiscard]] std::optional<double> recovers_at() const;

 private:
  [[nodiscard]] std::optional<double> next_held_load() const;

  SearchPlan plan_;
  double peak_;
  std::optional<double> recovered_;  ///< The heaviest load that let it recover.
  std::optional<double> broken_;     ///< The lightest that did not.
  int invalid_ = 0;
};

}  // namespace loadline
