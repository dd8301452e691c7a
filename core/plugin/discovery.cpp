#include "core/plugin/discovery.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"

namespace loadline {
namespace {

namespace fs = std::filesystem;

/// By folder, then by name. A file that can be reached in two ways comes once.
std::vector<fs::path> library_files(std::span<const fs::path> folders) {
  std::vector<fs::path> files;
  std::set<fs::path> seen;
  std::error_code unreadable;
  for (const fs::path& folder : folders) {
    const std::set<fs::path> entries(fs::directory_iterator(folder, unreadable), {});
    for (const fs::path& file : entries) {
      if (file.extension() == ".so" && seen.insert(fs::weakly_canonical(file, unreadable)).second)
        files.push_back(file);
    }
  }
  return files;
}

/// The first is the one to use. A bundled plugin in loadline-NAME.so yields to a user's.
std::vector<fs::path> files_named(const std::string& name, std::span<const fs::path> folders) {
  std::vector<fs::path> files = library_files(folders);
  const auto is_users = [&](const fs::path& file) {
    return file.stem() == name || file.stem() == "lib" + name;
  };
  std::erase_if(files, [&](const fs::path& file) {
    return !is_users(file) && file.stem() != "loadline-" + name;
  });
  std::ranges::stable_partition(files, is_users);
  return files;
}

std::string same_name_warning(const std::string& name, const fs::path& used,
                              const fs::path& hidden) {
  return fmt::format(
      "two plugins are named \"{}\": {} is used, and {} is not. Remove one, or give its path as "
      "the spec's `plugin`.",
      name, used.string(), hidden.string());
}

}  // namespace

std::vector<PluginLibrary> load_plugins(std::span<const fs::path> folders,
                                        std::vector<std::string>& warnings) {
  std::vector<PluginLibrary> plugins;
  for (const fs::path& file : library_files(folders)) {
    try {
      const PluginLibrary plugin = PluginLibrary::load(file);
      const auto same_name = std::ranges::find(plugins, plugin.name(), &PluginLibrary::name);
      if (same_name == plugins.end()) {
        plugins.push_back(plugin);
      } else if (const auto named = files_named(plugin.name(), folders);
                 !named.empty() && named.front() == file) {
        warnings.push_back(same_name_warning(plugin.name(), file, same_name->path()));
        *same_name = plugin;
      } else {
        warnings.push_back(same_name_warning(plugin.name(), same_name->path(), file));
      }
    } catch (const InputError& error) {
      warnings.emplace_back(error.what());
    }
  }
  return plugins;
}

PluginLibrary find_plugin(const std::string& name, std::span<const fs::path> folders,
                          std::vector<std::string>& warnings) {
  const std::vector<fs::path> files = files_named(name, folders);
  for (std::size_t index = 1; index < files.size(); ++index)
    warnings.push_back(same_name_warning(name, files.front(), files[index]));
  if (!files.empty()) return PluginLibrary::load(files.front());

  std::vector<std::string> names;
  std::vector<PluginLibrary> in_other_case;
  for (const PluginLibrary& plugin : load_plugins(folders, warnings)) {
    if (plugin.name() == name) return plugin;
    if (to_lower(plugin.name()) == to_lower(trim(name))) in_other_case.push_back(plugin);
    names.push_back(plugin.name());
  }
  if (in_other_case.size() == 1) return in_other_case.front();
  const std::vector<std::string> places(folders.begin(), folders.end());
  const bool is_in_checkout = std::ranges::any_of(folders, [](const fs::path& folder) {
    std::error_code absent;
    return fs::exists(folder / "../../../CMakeCache.txt", absent);
  });
  throw InputError(
      "there is no plugin \"{}\" in {}. {} For a plugin elsewhere, add --plugin-dir DIR, or set "
      "LOADLINE_PLUGIN_PATH.{}",
      name, join(places, " or "), suggest(name, names),
      is_in_checkout ? " In this checkout, scripts/build builds every bundled plugin." : "");
}

bool has_plugin_file(const std::string& name, std::span<const fs::path> folders) {
  return !files_named(name, folders).empty();
}

}  // namespace loadline
