#pragma once

#include <span>

namespace loadline {

/// Whether one trial fell on the light side of a threshold.
struct Vote {
  double load;
  bool below_threshold;
  bool too_close;
};

struct LoadInterval {
  double low;
  double high;
};

/// A 95% interval for the load at which a trial is as likely to fall on either side.
///
/// Trials of one load differ by more than their own intervals say, so this uses verdicts alone. It
/// takes each trial's threshold as lognormal around the true one, with an unknown spread, allows
/// for flukes, and returns the middle 95% of the posterior. `near` is a load close to the
/// threshold.
LoadInterval threshold_interval(std::span<const Vote> votes, double near);

}  // namespace loadline
