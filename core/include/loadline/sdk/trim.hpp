#pragma once
#include "loadline/sdk/text.hpp"  // for plugins that include trim() from here
