#pragma once

#include "harness/results/render/documents.hpp"

namespace loadline {

/// JUnit XML, with a suite for each report. A miss of the server's is a failure, and what could not
/// be measured is an error.
std::string junit_text(const std::vector<ChartedReport>& reports);

}  // namespace loadline
