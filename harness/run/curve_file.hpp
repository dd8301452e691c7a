#pragma once

#include "core/spec/node.hpp"

namespace loadline {

/// Where a stage of `load` has a level of the form {file: PATH}, puts the file's points in its
/// place, so that reports and other ranks have them. Throws InputError.
void inline_curve_files(Node& load);

}  // namespace loadline
