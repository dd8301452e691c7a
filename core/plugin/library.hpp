#pragma once

#include <filesystem>
#include <span>
#include <string>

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
  [[nodiscard]] std::string name() const { return table_.name; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::span<const ll_option> options() const;
  [[nodiscard]] std::span<const ll_command> commands() const;
  [[nodiscard]] std::span<const ll_url_kind> urls() const;
  [[nodiscard]] std::span<const ll_url_flag> url_flags() const;
  [[nodiscard]] std::span<const ll_workload_command> workload_commands() const;

 private:
  ll_plugin table_{};
  std::filesystem::path path_;
};

}  // namespace loadline
