#pragma once

#include "harness/results/analysis/dataset.hpp"

namespace loadline {

/// What was varied in a table whose factors the user has not named: all the columns that vary, but
/// for those that were measured or that count repetitions. With `is_crossed`, the analysis needs
/// several rows at each level.
Dataset::Columns find_factors(const Dataset& data, const Dataset::Columns& measured,
                              bool is_crossed, Document& notes);

/// Throws InputError where a user's table has an empty cell under a factor. It may stand for the
/// level above it, as merged cells do, or for a level of its own.
void refuse_empty_levels(const Dataset& data, const Dataset::Columns& factors);

/// Throws InputError where the rows start over under a title of their own.
void refuse_second_experiment(const Dataset& data, const Dataset::Columns& factors);

}  // namespace loadline
