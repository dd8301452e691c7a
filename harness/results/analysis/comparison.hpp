#pragma once

#include "harness/results/analysis/analyses.hpp"
#include "harness/results/json/json.hpp"

namespace loadline {

struct Comparison {
  AnalysisResult result;
  bool is_worse = false;
  bool is_unsound = false;  ///< One of them does not show what the server can do.
};

/// The second against the first. A change under `tolerance`, a share, is never clear. Throws
/// InputError.
Comparison compare_reports(const Report& first, const Report& second, double tolerance);

/// Each key whose values differ, as {key, a, b}.
Json differences_between(const Json& first, const Json& second, const std::string& prefix);

}  // namespace loadline
