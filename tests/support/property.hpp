#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

// rapidcheck's own glue needs GoogleTest first.
#include <rapidcheck/gtest.h>

#include <cstdlib>

namespace loadline::testing {

/// Properties are seeded, unless RC_PARAMS asks for something else.
inline const int kPropertySeedSet = setenv("RC_PARAMS", "seed=1", 0);

}  // namespace loadline::testing
