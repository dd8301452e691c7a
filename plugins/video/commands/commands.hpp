#pragma once

#include "loadline/plugin.h"

namespace loadline::video {

const ll_command* command_table();
const ll_workload_command* workload_command_table();

}  // namespace loadline::video
