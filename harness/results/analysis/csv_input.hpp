#pragma once

#include "harness/results/analysis/dataset.hpp"

namespace loadline {

/// A user's CSV file. `decimal_mark` is '.', ',' or, to find it out, zero. Throws InputError.
Dataset read_csv(const std::string& path, char decimal_mark);

}  // namespace loadline
