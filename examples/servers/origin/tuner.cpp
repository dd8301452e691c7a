#include "examples/servers/origin/tuner.hpp"

#include <cmath>

namespace loadline::origin {
namespace {

constexpr int kMostSteps = 128;

}  // namespace

int Tuner::steps_in(double size) {
  return static_cast<int>(std::clamp<double>(std::round(size / kStep), 1, kMostSteps));
}

double Tuner::size(double elapsed) const {
  constexpr double kSlideTime = kInterval / 6;
  return std::lerp(from_, steps_ * kStep, std::clamp(elapsed / kSlideTime, 0.0, 1.0));
}

void Tuner::end_interval(const Interval& interval) {
  constexpr double kLeastBusy = 0.6;
  constexpr double kMostEvicted = 0.05;
  from_ = steps_ * kStep;
  if (interval.busy_share < kLeastBusy) return;  // a light load would inflate it
  // What one viewer left unused and a later one needs is an eviction too, but not the size's fault.
  if (interval.evicted_share > kMostEvicted && steps_in(interval.lasting_size) < steps_) {
    scores_[steps_] = interval.score;
    steps_ = steps_in(interval.lasting_size);
  } else {
    steps_ = next_steps(interval.score);
  }
}

int Tuner::next_steps(double score) {
  constexpr double kDeflation = 0.95;
  scores_[steps_] = score;
  int best = steps_;
  int untried = 0;
  for (const int neighbour : {steps_ - 1, steps_ + 1}) {
    if (neighbour < 1 || neighbour > kMostSteps) continue;
    if (!scores_.contains(neighbour)) {
      untried = neighbour;
    } else if (scores_[neighbour] < scores_[best]) {
      best = neighbour;
    }
  }
  if (best != steps_) return best;
  if (untried != 0) return untried;
  // So that the neighbours are tried again one day. Deflating all would lure it far away.
  for (auto& [steps, old] : scores_) old *= std::abs(steps - steps_) == 1 ? kDeflation : 1;
  return steps_;
}

}  // namespace loadline::origin
