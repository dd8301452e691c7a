#pragma once

#include <memory>
#include <string>

#include "core/plugin/plugin_workload.hpp"

namespace loadline {

/// The plugin's workload with its starter's options, or null if it refuses them.
std::unique_ptr<PluginWorkload> starter_workload(const PluginLibrary& library);

/// A commented spec for the plugin, which it names as `plugin`. The options that it leaves out
/// follow as comments.
std::string starter_spec(const PluginLibrary& library, const std::string& plugin);

}  // namespace loadline
