#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/plugin/library.hpp"
#include "core/spec/node.hpp"

// Where the program's own files are: always at the same place relative to it.
namespace loadline {

std::filesystem::path program_folder();

/// Where to look for plugins, in order: `extra`, LOADLINE_PLUGIN_PATH, then the bundled ones.
std::vector<std::filesystem::path> plugin_folders(const std::vector<std::string>& extra);

bool is_plugin_path(const std::string& name);
/// The one that a spec's `plugin` names. Throws InputError.
PluginLibrary load_plugin(const Node& plugin, const std::vector<std::string>& extra_folders,
                          std::vector<std::string>& warnings);

// These two may not exist.
std::filesystem::path mpi_module();
std::filesystem::path spec_schema_file();

/// The bundled specs, by name. A spec's name is its file's stem.
std::vector<std::filesystem::path> bundled_workloads();

/// A file, or else the bundled workload of that name. Throws InputError.
std::filesystem::path locate_spec(const std::string& name);

/// A new folder that only this user can enter, in `parent` or else the temporary folder. The caller
/// removes it. Throws MeasureError.
std::filesystem::path make_scratch_folder(std::filesystem::path parent = {});

}  // namespace loadline
