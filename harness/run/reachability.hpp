#pragma once

#include "harness/run/plan.hpp"

namespace loadline {

/// Throws InputError if load would come from another host than rank 0's, and go to an address that
/// means something else there.
void require_reachable_servers(const Plan& plan, const Scenario& scenario);

}  // namespace loadline
