#include "harness/system/monitor/process_table.hpp"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "harness/system/host/kernel_files.hpp"

namespace loadline {

std::optional<ProcessStatus> read_process_status(const std::filesystem::path& folder) {
  const std::string text = read_kernel_file(folder / "stat");
  if (text.empty()) return std::nullopt;
  // The name comes first, in brackets, and may hold anything.
  const Words fields = words_of(std::string_view(text).substr(text.rfind(')') + 1));
  const auto tick = 1 / static_cast<double>(sysconf(_SC_CLK_TCK));
  return ProcessStatus{static_cast<int>(number_at(fields, 1)), tick * number_at(fields, 19),
                       tick * (number_at(fields, 11) + number_at(fields, 12)),
                       tick * (number_at(fields, 13) + number_at(fields, 14)),
                       number_at(fields, 21) * static_cast<double>(sysconf(_SC_PAGESIZE))};
}

ProcessTable::ProcessTable(std::filesystem::path root) : root_(std::move(root)) {}

void ProcessTable::refresh() {
  const std::vector<int> present = numbered_entries(root_ / "proc");
  const auto has_gone = [&](int process) { return !std::ranges::binary_search(present, process); };
  std::erase_if(known_, has_gone);
  std::erase_if(children_, [&](const auto& entry) { return has_gone(entry.second); });
  for (const int process : present) {
    if (known_.contains(process)) continue;
    if (const std::optional<ProcessStatus> status = read_process_status(folder_of(process))) {
      known_.insert(process);
      children_.emplace(status->parent, process);
    }
  }
}

std::vector<int> ProcessTable::children_of(int process) const {
  std::vector<int> children;
  for (auto [child, end] = children_.equal_range(process); child != end; ++child)
    children.push_back(child->second);
  return children;
}

std::filesystem::path ProcessTable::folder_of(int process) const {
  return root_ / "proc" / std::to_string(process);
}

}  // namespace loadline
