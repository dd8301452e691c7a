#pragma once

#include "core/search/search_plan.hpp"
#include "core/spec/node.hpp"

namespace loadline {

/// Reads `search`, and writes the defaults into it. Unless it says, an open loop varies the rate.
SearchPlan read_search(Node& search, bool is_open_loop, std::uint64_t most_clients = UINT64_MAX);

}  // namespace loadline
