#include "harness/system/host/cpu_quota.hpp"

#include <algorithm>
#include <charconv>

#include "core/base/text.hpp"
#include "harness/system/host/kernel_files.hpp"

namespace loadline {
namespace {

bool lists_cpu_controller(std::string_view list) {
  return std::ranges::count(split(list, ','), "cpu") > 0;
}

/// In a mount's line, a space or a backslash is a backslash and three octal digits.
std::filesystem::path unescaped_mount_path(std::string_view word) {
  std::string path(sdk::take_field(word, '\\'));
  while (word.size() >= 3) {
    unsigned char code = 0;
    std::from_chars(word.begin(), word.begin() + 3, code, 8);
    word.remove_prefix(3);
    path += static_cast<char>(code);
    path += sdk::take_field(word, '\\');
  }
  return path;
}

/// The folders of `group` and those above it. A container may have only a part of the tree mounted.
std::vector<std::filesystem::path> folders_of_group(const std::filesystem::path& root,
                                                    const std::filesystem::path& group,
                                                    bool is_version_2) {
  std::vector<std::filesystem::path> most;
  const std::string mounts = read_kernel_file(root / "proc/self/mountinfo");
  for (const Words& line : lines_of_words(mounts)) {
    // ID PARENT DEVICE ROOT PLACE OPTIONS [TAGS...] - TYPE SOURCE OPTIONS
    const auto dash = std::ranges::find(line, "-");
    if (dash - line.begin() < 6 || line.end() - dash < 3) continue;
    if (is_version_2 ? dash[1] != "cgroup2"
                     : dash[1] != "cgroup" || !lists_cpu_controller(line.back()))
      continue;
    const std::filesystem::path within = group.lexically_relative(unescaped_mount_path(line[3]));
    if (within.empty() || *within.begin() == "..") continue;
    std::vector folders{root / unescaped_mount_path(line[4]).relative_path()};
    for (const std::filesystem::path& name : within) {
      if (name != ".") folders.push_back(folders.back() / name);
    }
    if (folders.size() >= most.size()) most = std::move(folders);
  }
  return most;
}

/// With no limit, the quota is "max" or -1.
std::optional<CpuQuota> quota_in(const std::filesystem::path& folder, bool is_version_2) {
  const std::string text = is_version_2 ? read_kernel_file(folder / "cpu.max")
                                        : read_kernel_file(folder / "cpu.cfs_quota_us") + " " +
                                              read_kernel_file(folder / "cpu.cfs_period_us");
  const double quota = number_at(words_of(text), 0);
  const double period = number_at(words_of(text), 1);
  if (quota <= 0 || period <= 0) return std::nullopt;
  return CpuQuota{folder, quota / period, period / 1e6};
}

}  // namespace

CpuQuota::Totals CpuQuota::read() const {
  const std::string text = read_kernel_file(group / "cpu.stat");
  const std::string version_1_usage = read_kernel_file(group / "cpuacct.usage");
  return {
      number_after(text, "usage_usec ") / 1e6 + number_at({version_1_usage}, 0) / 1e9,
      number_after(text, "nr_throttled ") * period,
      number_after(text, "throttled_usec ") / 1e6 + number_after(text, "throttled_time ") / 1e9};
}

std::vector<CpuQuota> cpu_quotas_of(const std::filesystem::path& root, const std::string& process) {
  std::vector<CpuQuota> quotas;
  for (const std::string& line :
       split(read_kernel_file(root / "proc" / process / "cgroup"), '\n')) {
    // NUMBER:CONTROLLERS:PATH, and the path may have colons too.
    std::string_view group = line;
    const bool is_version_2 = sdk::take_field(group, ':') == "0";
    if (!lists_cpu_controller(sdk::take_field(group, ':')) && !is_version_2) continue;
    for (const std::filesystem::path& folder : folders_of_group(root, group, is_version_2)) {
      if (const std::optional<CpuQuota> quota = quota_in(folder, is_version_2))
        quotas.push_back(*quota);
    }
  }
  std::ranges::stable_sort(quotas, {}, &CpuQuota::cores);
  return quotas;
}

std::optional<double> own_cpu_quota(const std::filesystem::path& root) {
  const std::vector<CpuQuota> quotas = cpu_quotas_of(root, "self");
  return quotas.empty() ? std::nullopt : std::optional(quotas.front().cores);
}

}  // namespace loadline
