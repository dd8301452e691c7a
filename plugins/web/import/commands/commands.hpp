#pragma once

#include "loadline/plugin.h"

namespace loadline::web {

const ll_command* command_table();

}  // namespace loadline::web
