#pragma once

#include <functional>

#include "harness/cli/commands.hpp"
#include "harness/cluster/launch.hpp"

namespace loadline {

/// Runs a command, and tells the user of what it throws.
int exit_code_of(const std::function<int()>& command);

/// Rank 0 runs the command, and the others follow it. Throws InputError if there is no MPI.
[[noreturn]] void run_as_rank(LaunchedAs launch, int (*command)(const Arguments&),
                              Arguments arguments);

}  // namespace loadline
