#pragma once

#include "harness/results/analysis/report_tables.hpp"

// Formats for other programs.

namespace loadline {

std::string csv_text(const Dataset& table);

/// HdrHistogram's percentile listing, in milliseconds.
std::string percentile_listing(const Latencies& latencies);

}  // namespace loadline
