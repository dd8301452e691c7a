#pragma once

#include "harness/study/dataset.hpp"

namespace loadline {

/// A user's CSV file. `decimal_mark` is '.', ',' or, to find it out, zero. Throws InputError.
Dataset read_csv(const std::string& path, char decimal_mark);

}  // namespace loadline
