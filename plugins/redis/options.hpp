#pragma once

#include "loadline/plugin.h"

namespace loadline::redis {

/// The keys under `workload`; the table ends with an empty row.
const ll_option* option_table();

}  // namespace loadline::redis
