#pragma once

#include "harness/experiment/trial.hpp"
#include "harness/report/json.hpp"

namespace loadline {

/// One entry of the report's `trials`; docs/report.schema.json describes it.
Json trial_json(const Trial& trial, const Workload& workload, const std::vector<Server>& servers);

}  // namespace loadline
