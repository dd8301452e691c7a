#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "core/search/search_plan.hpp"
#include "core/verdict/finding.hpp"

namespace loadline {

struct SearchStep {
  enum class Purpose : std::uint8_t { kBracket, kBisect, kRepeat, kConfirm };

  double load = 0;
  Purpose purpose = Purpose::kBracket;
};

/// What the search needs to know of a trial. See Judgement.
struct TrialOutcome {
  Verdict verdict = Verdict::kPass;
  bool too_close = false;
  bool overloaded = false;
  Nanos took = 0;  ///< Including the drain after it.
};

struct Peak {
  enum class Outcome : std::uint8_t {
    kFound,
    kNonePasses,
    kAboveRange,
    kGeneratorLimited,
    kIncomplete  ///< Stopped before any of the others could be said.
  };

  Outcome outcome = Outcome::kIncomplete;
  std::optional<double> value;  ///< The heaviest load that passes.
  std::optional<double> low;    ///< With `high`, a 95% interval for the server's peak.
  std::optional<double> high;
  bool confirmed = false;  ///< The last trial was a fresh one at `value`, and passed.
  bool out_of_time = false;
};

LOADLINE_NAMES(SearchStep::Purpose, "bracket", "bisect", "repeat", "confirm")
LOADLINE_NAMES(Peak::Outcome, "found", "none_passes", "above_range", "generator_limited",
               "incomplete")

/// Chooses trials until the peak is known. Pure: no I/O and no clock.
///
/// A load passes if most of its trials passed. The next step follows from those tallies alone, so
/// a later trial can overturn an unlucky one.
class PeakSearch {
 public:
  explicit PeakSearch(const SearchPlan& plan) : plan_(plan) {}

  /// Nothing once the search is over.
  [[nodiscard]] std::optional<SearchStep> next() const;
  void record(const SearchStep& step, const TrialOutcome& observation);
  /// What can be said so far.
  [[nodiscard]] Peak peak() const;

 private:
  struct LoadTally {
    int passes = 0;
    int fails = 0;
    int invalid = 0;
    bool was_ever_close = false;
    bool overloaded = false;

    [[nodiscard]] int trials() const { return passes + fails + invalid; }
    [[nodiscard]] bool is_pass() const { return 2 * passes > trials(); }
    [[nodiscard]] bool is_fail() const { return !is_pass() && fails > 0 && fails >= invalid; }
    [[nodiscard]] bool is_undecided() const;
    /// Its misses outnumber its passes by two, or three if it was close; or it has had its chances.
    [[nodiscard]] bool is_settled_miss() const;
  };

  [[nodiscard]] std::optional<SearchStep> next_without_budget() const;
  [[nodiscard]] std::optional<SearchStep> seek_a_pass() const;
  [[nodiscard]] std::optional<SearchStep> narrow(double best) const;
  [[nodiscard]] std::optional<SearchStep> seek_a_fail(double best) const;
  [[nodiscard]] std::optional<SearchStep> confirm(double best) const;
  [[nodiscard]] std::optional<double> best_pass() const;
  [[nodiscard]] std::optional<double> first_fail_above(double load) const;
  [[nodiscard]] double climb_from(double load) const;
  [[nodiscard]] double uncertain_range(double best) const;
  [[nodiscard]] double rounded(double load) const;
  [[nodiscard]] bool has_time_for(int trials) const;
  void add_interval(Peak& peak, double best) const;

  SearchPlan plan_;
  std::map<double, LoadTally> tallies_;
  std::vector<std::pair<double, TrialOutcome>> history_;  ///< Each trial with its load.
  std::optional<double> confirmed_;
  Nanos spent_ = 0;
  Nanos longest_trial_ = 0;
};

}  // namespace loadline
