#pragma once

// The header-only C++20 SDK over plugin.h. docs/plugins.md is the guide.

#include "loadline/sdk/export.hpp"
#include "loadline/sdk/random.hpp"
#include "loadline/sdk/stream.hpp"
#include "loadline/sdk/text_file.hpp"
#include "loadline/sdk/zipf.hpp"
