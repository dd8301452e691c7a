#pragma once

#include <string>

#include "harness/run/trial.hpp"

namespace loadline {

/// A plugin's counters and the means of its metrics, for the terminal. Names of the form
/// FIGURE.GROUP make a table with a row for each group.
std::string summarise_figures(const Trial& trial, const Workload& workload);

}  // namespace loadline
