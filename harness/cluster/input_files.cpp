#include "harness/cluster/input_files.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <fstream>

#include "core/base/errors.hpp"
#include "core/spec/secrets.hpp"
#include "core/spec/values.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {
namespace {

namespace fs = std::filesystem;

/// A scenario's files are sent until they add up to this.
constexpr std::uintmax_t kMostBytesSent = std::uintmax_t{16} << 20U;

std::string read_part(const fs::path& path, std::uintmax_t from, std::uintmax_t size) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes(size, '\0');
  file.seekg(static_cast<std::streamoff>(from)).read(bytes.data(), std::ssize(bytes));
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  return bytes;
}

}  // namespace

std::string fingerprint_of(const fs::path& path) {
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path, error);
  if (error || !std::ifstream(path)) return "";
  const std::uintmax_t head = std::min(size, kMostBytesSent);
  const std::uintmax_t tail = std::min(size - head, kMostBytesSent);
  const std::string ends = read_part(path, 0, head) + read_part(path, size - tail, tail);
  return fmt::format("{} bytes, hash {:016x}", size, std::hash<std::string>()(ends));
}

message::Spec pack_scenario(const Scenario& scenario,
                            const std::vector<std::string>& plugin_folders) {
  message::Spec sent{.spec = scenario.spec,
                     .plugin_fingerprint = fingerprint_of(scenario.workload.library().path()),
                     .server_count = scenario.server_count,
                     .traces = scenario.traces};
  for (const char* key : {"servers", "services", "vars", "presets", "sweep", "events"})
    sent.spec.erase(key);
  if (Node& plugin = *sent.spec.find("plugin"); is_plugin_path(plugin.text))
    plugin.text = fs::absolute(read_path(plugin));
  for (const std::string& folder : plugin_folders)
    sent.plugin_folders.push_back(fs::absolute(folder));
  std::uintmax_t room = kMostBytesSent;
  for (const auto& [key, path] : scenario.workload.input_paths()) {
    message::File& file = sent.files.emplace_back(message::File{
        key.substr(scenario.spec.path.size()), fs::current_path() / path, fingerprint_of(path)});
    if (file.fingerprint.empty() || fs::file_size(path) > room) continue;
    room -= file.contents.emplace(read_part(path, 0, fs::file_size(path))).size();
  }
  return sent;
}

ScenarioCopy::Folder::~Folder() {
  std::error_code ignored;
  if (!path.empty()) fs::remove_all(path, ignored);
}

ScenarioCopy::ScenarioCopy(message::Spec sent, std::vector<std::string> plugin_folders) {
  for (std::size_t number = 0; number < sent.files.size(); ++number) {
    const message::File& file = sent.files[number];
    if (Node* value = sent.spec.find_path(file.key)) value->text = place(file, number, *value);
  }
  for (const std::string& folder : sent.plugin_folders) {
    if (std::error_code none; fs::is_directory(folder, none)) plugin_folders.push_back(folder);
  }
  std::vector<std::string> same_names;  // harmless, since the contents are compared
  const PluginLibrary library =
      load_plugin(sent.spec.require("plugin"), plugin_folders, same_names);
  if (const std::string own = fingerprint_of(library.path()); own != sent.plugin_fingerprint) {
    throw InputError(
        "{} is another build of the plugin ({}) than rank 0's ({}). Copy one build to every "
        "machine.",
        library.path().string(), own, sent.plugin_fingerprint);
  }
  spec_ = std::move(sent.spec);
  scenario_ = std::make_unique<Scenario>(spec_, library, sent.server_count, sent.traces);
  protect_secrets(spec_);
}

fs::path ScenarioCopy::place(const message::File& file, std::size_t number, const Node& value) {
  if (!file.contents) {
    if (file.fingerprint.empty() || fingerprint_of(file.path) == file.fingerprint) return file.path;
    value.reject(
        "{} is {} here, and too large to send (over 16 MiB in all). Copy it to that path on every "
        "machine.",
        file.path, fingerprint_of(file.path).empty() ? "missing" : "different");
  }
  if (folder_.path.empty()) {
    // Open MPI removes this folder even if it has to kill the rank.
    const char* of_job = std::getenv("OMPI_FILE_LOCATION");
    std::error_code none;
    folder_.path =
        make_scratch_folder(of_job != nullptr && fs::is_directory(of_job, none) ? of_job : "");
  }
  fs::path copy = folder_.path / std::to_string(number) / fs::path(file.path).filename();
  fs::create_directory(copy.parent_path());
  if (!(std::ofstream(copy, std::ios::binary) << *file.contents << std::flush))
    value.reject("cannot write its copy, {}. Make room there.", copy.string());
  return copy;
}

}  // namespace loadline
