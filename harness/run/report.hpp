#pragma once

#include "harness/results/model/report.hpp"
#include "harness/run/plan.hpp"

namespace loadline {

/// With what is known before any trial: the spec and the machines.
Report begin_report(const Plan& plan, ReportKind kind);

/// Adds those that it does not have, with secrets masked.
void add_warnings(Report& report, const std::vector<std::string>& warnings);

}  // namespace loadline
