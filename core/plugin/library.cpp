#include "core/plugin/library.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/plugin/growable.hpp"
#include "core/plugin/host_table.hpp"
#include "core/spec/input_error.hpp"
#include "core/spec/words.hpp"

namespace loadline {
namespace {

template <class Row>
std::span<const Row> rows_until_null(const Row* rows, const char* Row::* name) {
  std::size_t count = 0;
  while (rows != nullptr && rows[count].*name != nullptr) ++count;
  return {rows, count};
}

}  // namespace

PluginLibrary PluginLibrary::load(const std::filesystem::path& path) {
  void* library = dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) {
    throw InputError(fmt::format(
        "{} cannot be loaded as a plugin ({}). It must be a shared library built for this machine.",
        path.string(), dlerror()));
  }
  const auto entry =
      reinterpret_cast<decltype(&loadline_plugin)>(dlsym(library, "loadline_plugin"));
  if (entry == nullptr) {
    throw InputError(fmt::format(
        "{} is not a Loadline plugin: it exports no loadline_plugin(). See docs/plugins.md.",
        path.string()));
  }
  return PluginLibrary(entry(&host_table()), path);
}

PluginLibrary::PluginLibrary(const ll_plugin* table, std::filesystem::path path)
    : path_(std::move(path)) {
  if (table != nullptr) table_ = read_growable(table);
  if (table_.interface_version > LL_INTERFACE_VERSION) {
    throw InputError(fmt::format(
        "{} is too new: it needs plugin interface {}, and this Loadline has {}. Upgrade Loadline, "
        "or rebuild the plugin against this one.",
        path_.string(), table_.interface_version, LL_INTERFACE_VERSION));
  }
  const auto required = std::to_array<std::pair<const char*, bool>>({
      {"interface_version", table_.interface_version != 0},
      {"name", table_.name != nullptr},
      {"workload_create", table_.workload_create != nullptr},
      {"workload_destroy", table_.workload_destroy != nullptr},
      {"worker_create", table_.worker_create != nullptr},
      {"worker_destroy", table_.worker_destroy != nullptr},
      {"client_create", table_.client_create != nullptr},
      {"client_destroy", table_.client_destroy != nullptr},
      {"activity_start", table_.activity_start != nullptr},
  });
  for (const auto& [field, is_set] : required) {
    if (is_set) continue;
    throw InputError(
        fmt::format("{} is an incomplete plugin: its ll_plugin table lacks {}. Set it.",
                    path_.string(), field));
  }
  if (table_.summary == nullptr) table_.summary = "";
}

std::span<const ll_option> PluginLibrary::options() const {
  return rows_until_null(table_.options, &ll_option::key);
}

std::span<const ll_command> PluginLibrary::commands() const {
  return rows_until_null(table_.commands, &ll_command::name);
}

std::span<const ll_workload_command> PluginLibrary::workload_commands() const {
  return rows_until_null(table_.workload_commands, &ll_workload_command::name);
}

std::vector<PluginFile> list_plugin_files(std::span<const std::filesystem::path> folders) {
  std::vector<PluginFile> files;
  for (const std::filesystem::path& folder : folders) {
    const std::ptrdiff_t first = std::ssize(files);
    std::error_code unreadable;
    for (const auto& entry : std::filesystem::directory_iterator(folder, unreadable)) {
      if (entry.path().extension() != ".so") continue;
      const std::string stem = entry.path().stem();
      files.push_back({stem.starts_with("lib") ? stem.substr(3) : stem, entry.path()});
    }
    std::ranges::sort(files.begin() + first, files.end(), {}, &PluginFile::name);
  }
  return files;
}

PluginLibrary find_plugin(const std::string& name, std::span<const std::filesystem::path> folders) {
  std::vector<std::string> names;
  for (const PluginFile& file : list_plugin_files(folders)) {
    if (file.name == name || file.path.stem() == name) return PluginLibrary::load(file.path);
    names.push_back(file.name);
  }
  const std::vector<std::string> places(folders.begin(), folders.end());
  throw InputError(fmt::format(
      "there is no plugin \"{}\" in {}. {} For a plugin elsewhere, add --plugin-dir DIR.", name,
      join(places, " or "), suggest(name, names)));
}

}  // namespace loadline
