#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "core/plugin/library.hpp"

// Finding plugins in folders, of which earlier ones win. NAME.so and libNAME.so stand for
// NAME.
namespace loadline {

/// Loads every library there. Those that are no plugins, or are hidden by another of the same name,
/// add a warning instead.
std::vector<PluginLibrary> load_plugins(std::span<const std::filesystem::path> folders,
                                        std::vector<std::string>& warnings);

/// By its file's name, or else by the name that it declares. Throws InputError.
PluginLibrary find_plugin(const std::string& name, std::span<const std::filesystem::path> folders,
                          std::vector<std::string>& warnings);

/// Loads nothing.
bool has_plugin_file(const std::string& name, std::span<const std::filesystem::path> folders);

}  // namespace loadline
