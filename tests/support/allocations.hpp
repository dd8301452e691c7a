#pragma once

#include <cstdint>

namespace loadline::testing {

/// Calls of operator new so far on threads other than the first, in this program and its plugins.
/// Linking allocations.cpp replaces the global operator.
std::uint64_t worker_allocations();

}  // namespace loadline::testing
