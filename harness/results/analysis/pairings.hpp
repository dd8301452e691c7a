#pragma once

#include <vector>

#include "harness/results/analysis/comparable_figures.hpp"
#include "harness/results/model/report.hpp"

namespace loadline {

/// One figure of two stored reports.
struct Pairing {
  enum class Change : std::uint8_t { kNone, kBetter, kWorse, kUnsure };

  std::string cell;
  ComparableFigure figure;  ///< The first report's.
  double second = kUnknown;
  Estimate difference;
  /// The factor by which two reports of one server may differ in this figure, beyond what their
  /// intervals know, because the machine changed between them.
  double scatter = 1;

  /// Of a share, in points; of anything else, against the first.
  [[nodiscard]] double relative(double amount) const {
    return figure.measure == Measure::kShare ? amount : amount / figure.estimate.value;
  }
  /// Too much to let pass, though chance could explain it.
  [[nodiscard]] bool may_be_a_collapse(double tolerance) const;
  [[nodiscard]] Change change(double tolerance) const;
};
LOADLINE_NAMES(Pairing::Change, "no clear change", "better", "worse", "cannot tell")

/// What both reports have. It adds remarks to `notes`, and throws InputError if they do not match.
std::vector<Pairing> pair_reports(const Report& first, const Report& second, Document& notes);

}  // namespace loadline
