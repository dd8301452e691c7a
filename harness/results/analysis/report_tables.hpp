#pragma once

#include "harness/results/analysis/dataset.hpp"
#include "harness/results/json/json.hpp"

// A report's trials as tables.
namespace loadline {

/// A row for each trial and operation, with one named "total" for all of a trial's.
Dataset tidy_table(const Report& report);

/// A row for each trial; in a sweep of searches, for each search that found its peak, or that no
/// load passes. The factors are the sweep's, or else the load.
Dataset measurement_table(const Report& report);

/// How many cells have some searches in that table, and lack others whose peak was too high to
/// find.
std::size_t cells_missing_their_top(const Report& report);

/// The columns of that table that tell how well the server did.
std::vector<std::string> response_names(const Report& report);

/// The column of those tables that has the figure on which a rule is judged, as in qos_p99.9_us.
std::string column_of(const QosResult& rule);

}  // namespace loadline
