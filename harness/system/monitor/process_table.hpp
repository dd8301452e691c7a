#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <vector>

namespace loadline {

/// What the `stat` file of a process or a thread says. Times are in seconds.
struct ProcessStatus {
  int parent = 0;
  double started = 0;  ///< With its number, this tells it from any other.
  double own_time = 0;
  double ended_childrens_time = 0;  ///< Of those that it has waited for.
  double memory = 0;
};

/// Nothing if it has gone.
std::optional<ProcessStatus> read_process_status(const std::filesystem::path& folder);

/// Who started whom on a machine. The kernel's own lists of children are optional, and leave some
/// out while others exit.
class ProcessTable {
 public:
  /// `root` holds proc and sys.
  explicit ProcessTable(std::filesystem::path root);

  /// It reads only the processes that are new since the last call.
  void refresh();

  /// Those that had this parent when they were first seen.
  [[nodiscard]] std::vector<int> children_of(int process) const;
  [[nodiscard]] const std::filesystem::path& root() const { return root_; }
  [[nodiscard]] std::filesystem::path folder_of(int process) const;

 private:
  std::filesystem::path root_;
  std::set<int> known_;
  std::multimap<int, int> children_;
};

}  // namespace loadline
