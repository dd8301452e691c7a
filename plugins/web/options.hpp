#pragma once

#include "loadline/plugin.h"

namespace loadline::web {

const ll_option* option_table();

}  // namespace loadline::web
