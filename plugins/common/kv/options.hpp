#pragma once

#include <initializer_list>
#include <vector>

#include "loadline/plugin.h"

namespace loadline::kv {

/// A plugin's own keys under `workload`, then those of every store, then the empty row.
std::vector<ll_option> with_shared_options(std::initializer_list<ll_option> own);

}  // namespace loadline::kv
