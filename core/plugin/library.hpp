#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "loadline/plugin.h"

namespace loadline {

/// A plugin that has passed the checks at load. Libraries are never unloaded: their threads or
/// thread-local destructors could outlive them.
class PluginLibrary {
 public:
  /// Throws an InputError that says what the file is instead.
  static PluginLibrary load(const std::filesystem::path& path);
  /// For a plugin that is linked into the program.
  explicit PluginLibrary(const ll_plugin* table, std::filesystem::path path = "(built in)");

  [[nodiscard]] const ll_plugin& table() const { return table_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::span<const ll_option> options() const;
  [[nodiscard]] std::span<const ll_command> commands() const;
  [[nodiscard]] std::span<const ll_workload_command> workload_commands() const;

 private:
  ll_plugin table_{};
  std::filesystem::path path_;
};

/// A library that may be a plugin. NAME.so and libNAME.so both stand for NAME.
struct PluginFile {
  std::string name;
  std::filesystem::path path;
};

/// By folder, then by name. Nothing is loaded.
std::vector<PluginFile> list_plugin_files(std::span<const std::filesystem::path> folders);

/// Loads the first plugin of this name. Throws InputError.
PluginLibrary find_plugin(const std::string& name, std::span<const std::filesystem::path> folders);

}  // namespace loadline
