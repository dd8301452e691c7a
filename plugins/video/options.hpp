#pragma once

#include "loadline/plugin.h"

namespace loadline::video {

const ll_option* option_table();

}  // namespace loadline::video
