#pragma once

#include <functional>
#include <string>

#include "harness/run/testbed.hpp"

namespace loadline {

struct SearchResult {
  Peak peak;
  std::string stop_reason;  ///< Why it ended early, if it did.
  bool has_bad_input = false;
  std::optional<std::string> warning{};
};

/// What a search has learnt from one trial.
struct SearchObservation {
  SearchStep step;
  TrialOutcome observation;
  std::optional<double> offered;  ///< The rate that the window had, if a plugin timed its arrivals.
};

/// Where a search starts from.
struct SearchStart {
  std::vector<SearchObservation> lessons;  ///< Of trials that it has made before.
  std::uint64_t first_number = 1;
  std::string label{};  ///< Goes before each trial's in the progress.
};

/// Runs the trials that the search asks for, and drains the servers between them. `on_trial` gets
/// each one with what is known after it.
SearchResult run_search(
    const Plan& plan, const SearchPlan& search_plan, Testbed& testbed, const SearchStart& from,
    const std::function<void(const Trial&, const SearchObservation&, const Peak&)>& on_trial);

}  // namespace loadline
