#pragma once

#include <filesystem>

#include "core/plugin/scenario.hpp"
#include "harness/cluster/messages.hpp"

// Getting a scenario from rank 0 to the others.
namespace loadline {

/// Equal for copies of one file. Of a large one, it covers the size and both ends. Empty for what
/// is no plain file that can be read.
std::string fingerprint_of(const std::filesystem::path& path);

message::Spec pack_scenario(const Scenario& scenario,
                            const std::vector<std::string>& plugin_folders);

/// Another rank's copy of the scenario, with the files that came with it.
class ScenarioCopy {
 public:
  /// `plugin_folders` are this rank's own, and come first. Throws InputError.
  ScenarioCopy(message::Spec sent, std::vector<std::string> plugin_folders);

  [[nodiscard]] const Scenario& scenario() const { return *scenario_; }

 private:
  /// Private, and removed with its owner.
  struct Folder {
    Folder() = default;
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder();
    std::filesystem::path path;
  };

  std::filesystem::path place(const message::File& file, std::size_t number, const Node& value);

  Folder folder_;
  Node spec_;
  std::unique_ptr<const Scenario> scenario_;
};

}  // namespace loadline
