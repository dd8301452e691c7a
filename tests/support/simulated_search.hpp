#pragma once

#include <deque>
#include <functional>

#include "core/search/peak_search.hpp"
#include "loadline/sdk/random.hpp"
#include "tests/support/simulation.hpp"

namespace loadline::testing {

/// A smooth random walk around 1, whose logarithm has this standard deviation. Values that lie two
/// periods apart are independent.
std::function<double(double seconds)> wander(double deviation, double period, std::uint64_t seed);

/// A server and its machine over many trials, on one fake clock.
struct SimulatedMachine {
  Simulation trial;  ///< At full speed.
  std::function<double(double seconds)> speed = [](double /*seconds*/) { return 1.0; };
  /// The share of the server's core that a neighbour takes, which the monitor sees.
  std::function<double(double seconds)> neighbour{};
  double noise = 0;        ///< By which the speed varies from trial to trial.
  int freezes_one_in = 0;  ///< A trial that meets a freeze loses a tenth of its window.
  /// A queue this long leaves it at 30% of its speed, until three seconds have had under
  /// `recovers_below` requests each.
  Nanos collapsing_wait = kNever;
  double recovers_below = 0;

  Nanos now = 0;
  sdk::Random random{0};
  Nanos collapsed_at = kNever;
  std::deque<Nanos> recent_arrivals{};

  /// Runs it, and moves the clock on.
  Simulation::Result run(const SearchStep& step);
  TrialOutcome outcome_of(const SearchStep& step);

 private:
  double collapse_factor(Nanos time, Nanos wait);
};

/// Of a search by rate on that machine.
Peak search_on(SimulatedMachine& machine, SearchPlan plan);

}  // namespace loadline::testing
