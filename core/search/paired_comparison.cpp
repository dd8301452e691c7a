#include "core/search/paired_comparison.hpp"

#include <algorithm>
#include <cmath>

#include "core/stats/confidence_sequence.hpp"

namespace loadline {
namespace {

constexpr double kRisk = 0.05;
constexpr double kLeastDeviation = 0.001;  // histograms keep three digits
/// For a figure that is zero on one side.
constexpr double kLargestRatio = 1e6;
/// At the last look, a gain stands unless another figure seems to have lost this much.
constexpr double kLargeLoss = 0.25;

/// By how much the figure seems to be worse, as a share; negative for a gain.
double loss_in(const PairedComparison::Figure& figure) {
  const double ratio = figure.ratio.value;
  return (!figure.better                    ? std::max(ratio, 1 / ratio)
          : figure.better == Better::kLower ? ratio
                                            : 1 / ratio) -
         1;
}

}  // namespace

void PairedComparison::add_pair(const std::vector<Observation>& observations) {
  ++pairs_;
  for (const auto& [figure, a, b, better] : observations) {
    if (std::isnan(a) || std::isnan(b)) continue;
    const auto known = std::ranges::find(ratios_, figure, &Ratios::figure);
    Ratios& own = known != ratios_.end() ? *known : ratios_.emplace_back(Ratios{figure, better});
    own.logarithms.push_back(
        a == b ? 0 : std::log(std::clamp(b / a, 1 / kLargestRatio, kLargestRatio)));
  }
}

std::vector<PairedComparison::Figure> PairedComparison::figures() const {
  std::vector<Figure> all;
  for (const auto& [name, better, logarithms] : ratios_) {
    const Estimate mean =
        sequential_mean(logarithms, kRisk / static_cast<double>(ratios_.size()), kLeastDeviation);
    Figure& figure = all.emplace_back(
        Figure{name, better, {std::exp(mean.value), std::exp(mean.low), std::exp(mean.high)}});
    const Estimate& ratio = figure.ratio;
    figure.differs = (ratio.low > 1 || ratio.high < 1) && std::abs(ratio.value - 1) > tolerance_;
    if (figure.differs && better)
      figure.outcome = loss_in(figure) > 0 ? Outcome::kWorse : Outcome::kBetter;
    if (ratio.low >= 1 - tolerance_ && ratio.high <= 1 + tolerance_ && ratio.low > 0)
      figure.outcome = Outcome::kSame;
  }
  return all;
}

PairedComparison::Outcome PairedComparison::outcome(bool is_last_look) const {
  const std::vector<Figure> all = figures();
  const auto count = [&](Outcome outcome) {
    return std::ranges::count(all, outcome, &Figure::outcome);
  };
  if (count(Outcome::kWorse) > 0) return Outcome::kWorse;
  const bool may_hide_a_loss = std::ranges::any_of(all, [&](const Figure& each) {
    return (each.differs && !each.better) ||
           loss_in(each) > (is_last_look ? std::max(kLargeLoss, tolerance_) : tolerance_);
  });
  if (count(Outcome::kBetter) > 0 && !may_hide_a_loss) return Outcome::kBetter;
  return !all.empty() && count(Outcome::kSame) == std::ssize(all) ? Outcome::kSame
                                                                  : Outcome::kUndecided;
}

}  // namespace loadline
