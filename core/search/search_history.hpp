#pragma once

#include <map>
#include <optional>
#include <vector>

#include "core/search/search_step.hpp"

namespace loadline {

/// The trials of a search, and what they still say of the server. A trial that later ones
/// contradict by more than noise becomes stale, and no longer counts.
class SearchHistory {
 public:
  enum class Result : std::uint8_t {
    kPass,
    kShortPass,  ///< In a shortened window.
    kThinPass,   ///< With too few samples to show it.
    kFail,
    kInvalid,
    kUncounted  ///< A control, or a disturbed trial that is repeated.
  };

  struct Entry {
    SearchStep step;
    TrialOutcome outcome;
    Result result = Result::kUncounted;
    bool is_short = false;
    bool is_stale = false;

    [[nodiscard]] bool passed() const { return result <= Result::kThinPass; }
    [[nodiscard]] bool missed() const {
      return result == Result::kFail || result == Result::kInvalid;
    }
    /// The heaviest load that a miss leaves possible.
    [[nodiscard]] double upper_bound() const {
      return outcome.is_saturated() && outcome.served < step.load ? outcome.served : step.load;
    }
  };

  /// How the trials of one load went. A short or thin pass counts only until a full trial is made.
  struct Tally {
    int passes = 0;
    int fails = 0;
    int invalid = 0;
    Result best_pass = Result::kThinPass;
    bool was_ever_close = false;
    TrialOutcome latest;

    [[nodiscard]] int trials() const { return passes + fails + invalid; }
    [[nodiscard]] bool is_pass() const { return 2 * passes > trials(); }
    [[nodiscard]] bool is_fail() const { return !is_pass() && fails > 0 && fails >= invalid; }
  };

  /// A check on a server that has been overloaded, or has done much worse than it did before.
  struct Control {
    double load = 0;
    int failures = 0;
    std::size_t cause = 0;  ///< The entry that called for it.
    bool follows_overload = false;
  };
  static constexpr int kMostControls = 3;

  void add(const SearchStep& step, const TrialOutcome& outcome, bool is_short);

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] const std::map<double, Tally>& tallies() const { return tallies_; }
  /// The heaviest load most of whose trials passed.
  [[nodiscard]] std::optional<double> best_pass() const;
  [[nodiscard]] std::optional<double> first_miss_above(double load) const;
  [[nodiscard]] std::optional<double> first_fail_above(double load) const;
  /// The most that the server has served, if an overload could not make it serve more. No load
  /// above it passes.
  [[nodiscard]] std::optional<double> capacity() const { return capacity_; }
  [[nodiscard]] bool exceeds_capacity(const Entry& entry) const {
    return capacity_ && entry.step.load > *capacity_;
  }
  /// The upper bounds from misses at up to `load` that no later pass has answered, lowest first.
  [[nodiscard]] std::vector<double> standing_misses(double load) const;
  /// How many of the latest trials in a row were disturbed, at one load, and are not counted.
  [[nodiscard]] int disturbed_in_a_row() const { return disturbed_in_a_row_; }
  [[nodiscard]] const std::optional<Control>& control() const { return control_; }

  [[nodiscard]] bool warmed_up() const { return warmed_up_; }
  [[nodiscard]] bool had_bad_spell() const { return had_bad_spell_; }
  /// If overload has twice left the server broken: the rest that mends it.
  [[nodiscard]] std::optional<Nanos> mending_rest() const {
    return times_broken_ >= 2 ? std::optional(rest_) : std::nullopt;
  }

 private:
  Result classify(const SearchStep& step, const TrialOutcome& outcome, bool is_short);
  void follow_control(Control& control);
  void follow_pass();
  void follow_clear_fail();
  void drop_passes_from(double load);
  void count();

  std::vector<Entry> entries_;
  std::map<double, Tally> tallies_;
  std::optional<double> capacity_;
  std::optional<Control> control_;
  int disturbed_in_a_row_ = 0;
  int times_broken_ = 0;
  /// Misses that later passes have contradicted, by whether a heavier load had passed before them.
  int slower_than_before_ = 0;
  int slow_from_the_start_ = 0;
  Nanos rest_ = 0;
  bool has_survived_ = false;  ///< A control has passed at once.
  bool warmed_up_ = false;
  bool had_bad_spell_ = false;
};

}  // namespace loadline
