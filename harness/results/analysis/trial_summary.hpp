#pragma once

#include "harness/results/json/json.hpp"
#include "harness/run/trial.hpp"

namespace loadline {

/// One entry of the report's `trials`; docs/report.schema.json describes it.
Json trial_json(const Trial& trial, const Workload& workload, const std::vector<Server>& servers);

}  // namespace loadline
