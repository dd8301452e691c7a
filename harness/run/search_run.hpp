#pragma once

#include "harness/results/model/report.hpp"
#include "harness/run/testbed.hpp"

namespace loadline {

struct SearchResult {
  PeakResult peak;
  bool was_cut_short = false;  ///< By anything but its budget; the peak has the reason.
  std::optional<std::string> drift_warning{};
};

/// What a search takes from one trial.
struct SearchObservation {
  SearchStep step;
  TrialOutcome outcome;
  std::optional<double> offered;  ///< The rate that the window had, if a plugin timed its arrivals.
};

/// Where a search starts from.
struct SearchStart {
  std::vector<SearchObservation> observations;  ///< Of trials that it has made before.
  std::uint64_t first_number = 1;
  std::string label{};  ///< Goes before each trial's in the progress.
};

/// Runs the trials that the search asks for, and drains the servers between them. `on_trial` gets
/// each one with what is known after it.
SearchResult run_search(
    const Scenario& scenario, const SearchPlan& search_plan, Testbed& testbed,
    const SearchStart& from,
    const std::function<void(const Trial&, const SearchObservation&, const PeakResult&)>& on_trial);

}  // namespace loadline
