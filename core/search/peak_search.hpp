#pragma once

#include <optional>

#include "core/search/peak.hpp"
#include "core/search/search_history.hpp"
#include "core/search/search_plan.hpp"

namespace loadline {

/// Chooses trials until the peak is known; docs/search.md gives the method. Pure: no I/O and
/// no clock. The next step follows from the recorded trials alone, so a search can be resumed.
class PeakSearch {
 public:
  explicit PeakSearch(const SearchPlan& plan) : plan_(plan) {}

  /// Nothing once the search is over.
  [[nodiscard]] std::optional<SearchStep> next() const;
  void record(const SearchStep& step, const TrialOutcome& outcome);
  /// What can be said so far.
  [[nodiscard]] Peak peak() const;

 private:
  using Step = std::optional<SearchStep>;

  /// The next trial that would tell more; nothing if only the confirmation is left.
  [[nodiscard]] Step explore() const;
  [[nodiscard]] bool is_bracket_final(double best) const;
  [[nodiscard]] bool is_limited_by_cap(double best) const;
  [[nodiscard]] Step seek_a_pass() const;
  [[nodiscard]] Step narrow(double best) const;
  [[nodiscard]] Step seek_a_fail(double best) const;
  [[nodiscard]] Step revisit(double best) const;
  /// With `may_retry`, one miss does not rule a load out.
  [[nodiscard]] Step confirm(bool may_retry) const;
  [[nodiscard]] bool has_given_up() const;

  /// With its window and its rest.
  [[nodiscard]] SearchStep step_at(double load, SearchStep::Purpose purpose) const;
  [[nodiscard]] bool is_far_from_peak(double load, SearchStep::Purpose purpose) const;
  [[nodiscard]] Nanos window_for_samples(double load) const;
  [[nodiscard]] double climb_from(double load) const;
  [[nodiscard]] double between(double best, double ceiling) const;
  [[nodiscard]] int count(SearchStep::Purpose purpose) const;
  /// For `step`, and then for so many more of full length.
  [[nodiscard]] bool has_time_for(const SearchStep& step, int more) const;

  SearchPlan plan_;
  SearchHistory history_;
  Nanos spent_ = 0;
  Nanos overhead_ = 0;  ///< What the latest trial that passed took beyond its window and its rest.
  Nanos longest_overhead_ = 0;
};

}  // namespace loadline
