#pragma once

#include <span>

#include "core/plugin/library.hpp"
#include "harness/results/json/json.hpp"

namespace loadline {

/// A JSON Schema of specs for these plugins, for editors. It knows keys, defaults and help; only
/// `check` judges values.
Json spec_schema(std::span<const PluginLibrary> plugins);

}  // namespace loadline
