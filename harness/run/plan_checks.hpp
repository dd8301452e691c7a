#pragma once

#include "harness/run/plan.hpp"

// What is wrong or odd in a plan whose parts are each valid. They throw InputError, or add to the
// plan's warnings.
namespace loadline {

/// Reads `search`, and fits it to the scenarios' loads.
SearchPlan plan_search(Plan& plan);
void check_scenario(Plan& plan, const Scenario& scenario);
/// Deals out the ranks and the CPUs to the workers and the services.
void assign_workers(Plan& plan);

}  // namespace loadline
