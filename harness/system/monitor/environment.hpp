#pragma once

#include "harness/results/model/host.hpp"

namespace loadline {

const char* product_version();
const char* build_type();

/// This build and this machine, now.
Environment read_environment();

}  // namespace loadline
