#pragma once

#include <string>

#include "harness/run/plan.hpp"
#include "harness/run/trial.hpp"

// Results as plain words, for the terminal and the report alike.
namespace loadline {

/// "20,000 req/s" or "64 clients"
std::string describe_load(const Plan& plan, const LoadPlan& load);
/// "p95 < 1 ms and success >= 99.9%"
std::string describe_qos(const Plan& plan);
/// A figure, or "-" if it is undefined, or "inf".
std::string describe_figure(double value, ll_unit unit);

/// The one sentence that answers a run or a search.
std::string trial_sentence(const Plan& plan, const Trial& trial);
std::string peak_sentence(const Plan& plan, const SearchPlan& search, const Peak& peak);

/// The changes are shares.
std::string unsteady_sentence(double throughput_change, double latency_change);

}  // namespace loadline
