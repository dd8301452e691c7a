#pragma once

#include "harness/system/services/process.hpp"

namespace loadline {

/// The life of a Process's guardian, in a freshly forked child. On `lifeline` it sends the child's
/// pid, and later its wait status. When the other end closes, it stops what is left and exits.
[[noreturn]] void guard(const Launch& launch, int lifeline);

}  // namespace loadline
