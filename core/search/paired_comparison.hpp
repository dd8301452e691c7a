#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/stats/batch_means.hpp"
#include "core/stats/figures.hpp"

namespace loadline {

/// Tells B from A by pairs of trials, and may be asked after every pair. Pure: no I/O and no clock.
class PairedComparison {
 public:
  enum class Outcome : std::uint8_t { kBetter, kWorse, kSame, kUndecided };

  /// One figure of both trials of a pair. Neither value is negative.
  struct Observation {
    std::string figure;
    double a = 0;
    double b = 0;
    std::optional<Better> better{};
  };
  struct Figure {
    std::string name;
    std::optional<Better> better;
    Estimate
        ratio;  ///< B over A. The intervals of all figures hold together, at every look, at 95%.
    Outcome outcome = Outcome::kUndecided;
    bool differs = false;  ///< Also if it is not known which way is better.
  };

  /// A change of less than `tolerance`, a share, does not count.
  explicit PairedComparison(double tolerance) : tolerance_(tolerance) {}

  void add_pair(const std::vector<Observation>& observations);
  [[nodiscard]] std::uint64_t pairs() const { return pairs_; }
  [[nodiscard]] std::vector<Figure> figures() const;
  /// While more pairs can be had, a gain is not enough if another figure looks like a loss.
  [[nodiscard]] Outcome outcome(bool is_last_look) const;

 private:
  struct Ratios {
    std::string figure;
    std::optional<Better> better;
    std::vector<double> logarithms{};
  };

  double tolerance_;
  std::uint64_t pairs_ = 0;
  std::vector<Ratios> ratios_;
};
LOADLINE_NAMES(PairedComparison::Outcome, "better", "worse", "same", "undecided")

}  // namespace loadline
