#pragma once

#include <functional>
#include <string>

#include "harness/experiment/testbed.hpp"

namespace loadline {

struct SearchResult {
  Peak peak;
  std::string stop_reason;  ///< Why it ended early, if it did.
  bool has_bad_input = false;
};

/// Runs the trials that the search asks for, and drains the servers between them. `on_trial` gets
/// each one with what is known after it.
SearchResult run_search(const Plan& plan, const SearchPlan& search_plan, Testbed& testbed,
                        const std::function<void(const Trial&, const Peak&)>& on_trial);

}  // namespace loadline
