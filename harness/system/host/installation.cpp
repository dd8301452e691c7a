#include "harness/system/host/installation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/plugin/discovery.hpp"
#include "core/spec/values.hpp"

namespace loadline {
namespace {

namespace fs = std::filesystem;

fs::path prefix() { return program_folder().parent_path(); }

}  // namespace

fs::path program_folder() { return fs::read_symlink("/proc/self/exe").parent_path(); }

std::vector<fs::path> plugin_folders(const std::vector<std::string>& extra) {
  std::vector<fs::path> folders;
  for (const std::string& folder : extra) {
    if (std::error_code error; !fs::is_directory(folder, error)) {
      throw InputError("--plugin-dir {}: no such folder. Name the folder that holds NAME.so.",
                       folder);
    }
    folders.emplace_back(folder);
  }
  const char* listed = std::getenv("LOADLINE_PLUGIN_PATH");
  for (const std::string& folder : split(listed != nullptr ? listed : "", ':')) {
    if (!folder.empty()) folders.emplace_back(folder);  // unlike in PATH, empty is not "."
  }
  folders.push_back(prefix() / "lib/loadline/plugins");
  return folders;
}

bool is_plugin_path(const std::string& name) {
  return name.find('/') != std::string::npos || name.ends_with(".so");
}

PluginLibrary load_plugin(const Node& plugin, const std::vector<std::string>& extra_folders,
                          std::vector<std::string>& warnings) {
  const std::string& name = read_text(plugin);
  const std::vector<std::filesystem::path> folders = plugin_folders(extra_folders);
  try {
    return is_plugin_path(name) ? PluginLibrary::load(read_path(plugin))
                                : find_plugin(name, folders, warnings);
  } catch (const InputError& error) {
    plugin.reject(error.what());
  }
}

fs::path mpi_module() { return prefix() / "lib/loadline/mpi.so"; }

fs::path spec_schema_file() { return prefix() / "share/loadline/schemas/spec.schema.json"; }

std::vector<fs::path> bundled_workloads() {
  std::vector<fs::path> specs;
  std::error_code missing;
  const fs::path folder = fs::canonical(prefix() / "share/loadline/workloads", missing);
  for (const auto& entry : fs::recursive_directory_iterator(folder, missing)) {
    if (entry.path().extension() == ".yaml") specs.push_back(entry.path());
  }
  std::ranges::sort(specs, {}, &fs::path::stem);
  return specs;
}

fs::path locate_spec(const std::string& name) {
  std::error_code error;
  if (fs::exists(name, error) && !fs::is_directory(name, error)) return name;
  std::vector<std::string> names;
  for (const fs::path& spec : bundled_workloads()) {
    if (spec.stem() == name) return spec;
    names.push_back(spec.stem());
  }
  if (const std::size_t at = name.rfind('@'); at != std::string::npos && name.find(':') < at)
    throw InputError(
        "***{}: no such file. If this is a server, write its URL, with SCHEME:// first.",
        name.substr(at));
  if (name.find(':') != std::string::npos || name.starts_with("localhost"))
    throw InputError("{}: no such file. If this is a server, write its URL, with SCHEME:// first.",
                     name);
  throw InputError("{}: no such file, and no bundled workload of that name. {}", name,
                   suggest(name, names));
}

std::filesystem::path make_scratch_folder(std::filesystem::path parent) {
  std::error_code missing;
  if (parent.empty()) parent = std::filesystem::temp_directory_path(missing);
  std::string pattern = parent / "loadline-XXXXXX";
  if (missing || mkdtemp(pattern.data()) == nullptr) {
    throw MeasureError("cannot make a scratch folder: {}. Point TMPDIR at a writable one.",
                       std::strerror(missing ? missing.value() : errno));
  }
  return std::filesystem::absolute(pattern);
}

}  // namespace loadline
