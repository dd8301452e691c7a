#include "core/plugin/library.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <array>
#include <utility>

#include "core/base/errors.hpp"
#include "core/plugin/growable.hpp"
#include "core/plugin/host_table.hpp"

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
    throw InputError(
        "{} cannot be loaded as a plugin ({}). It must be a shared library built for this machine.",
        path.string(), dlerror());
  }
  const auto entry =
      reinterpret_cast<decltype(&loadline_plugin)>(dlsym(library, "loadline_plugin"));
  if (entry == nullptr) {
    throw InputError(
        "{} is not a Loadline plugin: it exports no loadline_plugin(). See docs/plugins.md.",
        path.string());
  }
  const ll_plugin* table = nullptr;
  try {
    table = entry(&host_table());
  } catch (...) {
    throw InputError("{} is a faulty plugin: its loadline_plugin() threw an exception.",
                     path.string());
  }
  return PluginLibrary(table, path);
}

PluginLibrary::PluginLibrary(const ll_plugin* table, std::filesystem::path path)
    : path_(std::move(path)) {
  if (table != nullptr) table_ = read_growable(table);
  if (table_.interface_version > LL_INTERFACE_VERSION) {
    throw InputError(
        "{} is too new: it needs plugin interface {}, and this Loadline has {}. Upgrade Loadline, "
        "or rebuild the plugin against this one.",
        path_.string(), table_.interface_version, LL_INTERFACE_VERSION);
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
    throw InputError("{} is an incomplete plugin: its ll_plugin table lacks {}. Set it.",
                     path_.string(), field);
  }
  if (table_.summary == nullptr) table_.summary = "";
}

std::span<const ll_option> PluginLibrary::options() const {
  return rows_until_null(table_.options, &ll_option::key);
}

std::span<const ll_url_kind> PluginLibrary::urls() const {
  return rows_until_null(table_.urls, &ll_url_kind::scheme);
}

std::span<const ll_url_flag> PluginLibrary::url_flags() const {
  return rows_until_null(table_.url_flags, &ll_url_flag::names);
}

std::span<const ll_command> PluginLibrary::commands() const {
  return rows_until_null(table_.commands, &ll_command::name);
}

std::span<const ll_workload_command> PluginLibrary::workload_commands() const {
  return rows_until_null(table_.workload_commands, &ll_workload_command::name);
}

}  // namespace loadline
