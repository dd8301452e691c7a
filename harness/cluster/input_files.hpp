#pragma once

#include <filesystem>

#include "harness/cluster/messages.hpp"
#include "harness/run/plan.hpp"

// Getting a plan from rank 0 to the others.
namespace loadline {

/// Equal for copies of one file. Of a large one, it covers the size and both ends. Empty for what
/// is no plain file that can be read.
std::string fingerprint_of(const std::filesystem::path& path);

message::Spec pack_plan(const Plan& plan);

/// Another rank's copy of the plan, with the files that came with it.
class PlanCopy {
 public:
  /// `plugin_folders` are this rank's own, and come first. Throws InputError.
  PlanCopy(message::Spec sent, std::vector<std::string> plugin_folders);

  [[nodiscard]] const Plan& plan() const { return *plan_; }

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
  std::unique_ptr<const Plan> plan_;
};

}  // namespace loadline
