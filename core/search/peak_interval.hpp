#pragma once

#include "core/search/search_history.hpp"

namespace loadline {

/// The load at which a trial is as likely to go one way as the other, with a 95% interval.
///
/// Trials of one load differ by more than their own intervals say, so this uses verdicts alone. It
/// takes each trial's threshold as lognormal around the true one, with an unknown spread, allows
/// for flukes, and reads the posterior.
struct Threshold {
  double low;
  double median;
  double high;
  /// How far one trial's threshold scatters, as shares of the load: beyond what its own interval
  /// shows, and within that.
  double drift;
  double sampling;
};

/// Where trials stop passing. `near` is a load close to that.
Threshold passing_threshold(const SearchHistory& history, double near);
/// Where they start failing. Invalid trials lie between the two.
Threshold failing_threshold(const SearchHistory& history, double near);

}  // namespace loadline
