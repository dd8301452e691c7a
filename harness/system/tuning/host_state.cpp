#include "harness/system/tuning/host_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "core/base/affinity.hpp"
#include "core/base/text.hpp"
#include "harness/system/host/cpu_quota.hpp"
#include "harness/system/host/kernel_files.hpp"

namespace loadline {
namespace {

namespace fs = std::filesystem;

constexpr int kMostIdleStates = 10;
constexpr double kQuickWake = 10;  ///< Microseconds.

std::string cpu_folder(int cpu) { return fmt::format("sys/devices/system/cpu/cpu{}/", cpu); }
std::string idle_folder(int cpu, int state) {
  return fmt::format("{}cpuidle/state{}/", cpu_folder(cpu), state);
}

/// Drivers end a queue's name with its number: eth0-TxRx-3, mlx5_comp3@pci:..., virtio2-input.3.
std::optional<int> queue_named(const std::string& name, const std::string& interface) {
  const std::string own = name.substr(0, name.find('@'));
  const std::size_t digits = own.find_last_not_of("0123456789") + 1;
  const auto has = [&](const char* word) { return own.find(word) != std::string::npos; };
  if (digits == own.size() || own == interface ||
      std::ranges::any_of(std::initializer_list{"async", "config", "ctrl", "misc", "mgmnt"}, has)) {
    return std::nullopt;
  }
  return static_cast<int>(number_at({std::string_view(own).substr(digits)}, 0));
}

std::vector<HostState::Interrupt> interrupts_of(const fs::path& folder,
                                                const std::vector<Words>& table) {
  // A virtio device's interrupts belong to the PCI device above it.
  std::vector<int> numbers = numbered_entries(folder / "device/msi_irqs");
  if (numbers.empty()) numbers = numbered_entries(folder / "device/../msi_irqs");
  std::vector<HostState::Interrupt> all;
  for (const Words& line : table) {
    const auto number = static_cast<int>(number_at(line, 0));
    const std::string name = to_lower(line.back());
    const std::optional<int> queue = queue_named(name, folder.filename());
    if (!queue || number == 0 || std::ranges::count(numbers, number) == 0) continue;
    const bool only_sends =
        name.find("output") != std::string::npos ||
        (name.find("tx") != std::string::npos && name.find("rx") == std::string::npos);
    HostState::Interrupt& interrupt =
        all.emplace_back(HostState::Interrupt{number, *queue, !only_sends});
    for (std::size_t column = 0; column < table[0].size(); ++column)
      interrupt.counts[cpu_named(table[0][column])] = number_at(line, column + 1);
  }
  return all;
}

std::vector<HostState::Interface> interfaces_under(const fs::path& root) {
  const std::string text = read_kernel_file(root / "proc/interrupts");
  const std::vector<Words> table = lines_of_words(text);
  std::vector<HostState::Interface> all;
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::directory_iterator(root / "sys/class/net", missing)) {
    const fs::path& folder = entry.path();
    if (!fs::exists(folder / "device", missing) || read_setting(folder / "operstate") == "down")
      continue;
    const auto count = [&](const char* kind) {
      int queues = 0;
      while (fs::exists(folder / fmt::format("queues/{}-{}", kind, queues), missing)) ++queues;
      return queues;
    };
    all.push_back({folder.filename(), count("rx"), count("tx"), interrupts_of(folder, table)});
  }
  std::ranges::sort(all, {}, &HostState::Interface::name);
  return all;
}

}  // namespace

std::string governor_file(int cpu) { return cpu_folder(cpu) + "cpufreq/scaling_governor"; }
std::string affinity_file(int interrupt) {
  return fmt::format("proc/irq/{}/smp_affinity_list", interrupt);
}
std::string rps_file(const std::string& interface, int queue) {
  return fmt::format("sys/class/net/{}/queues/rx-{}/rps_cpus", interface, queue);
}
std::string xps_file(const std::string& interface, int queue) {
  return fmt::format("sys/class/net/{}/queues/tx-{}/xps_cpus", interface, queue);
}

std::string read_setting(const fs::path& file) {
  const std::string text = read_kernel_file(file);
  return fmt::format("{}", fmt::join(words_of(text), " "));
}

HostState::HostState(const fs::path& root)
    : interfaces(interfaces_under(root)), cpu_quota(own_cpu_quota(root)) {
  const auto keep = [&](const std::string& path) { files[path] = read_setting(root / path); };
  const std::set<int> online = cpus_in_list(read_setting(root / "sys/devices/system/cpu/online"));
  cpus.assign(online.begin(), online.end());
  for (const char* path : {kPortRange, kListenQueue, kReceiveBuffers, kSendBuffers}) keep(path);
  for (const char* name : {"current_clocksource", "available_clocksource"})
    keep(kClockSources + std::string(name));
  for (const int cpu : cpus) {
    keep(governor_file(cpu));
    for (int state = 0; state < kMostIdleStates; ++state) {
      for (const char* name : {"latency", "disable"}) keep(idle_folder(cpu, state) + name);
    }
  }
  for (const Interface& interface : interfaces) {
    for (const Interrupt& interrupt : interface.interrupts) keep(affinity_file(interrupt.number));
    for (int queue = 0; queue < interface.receive_queues; ++queue)
      keep(rps_file(interface.name, queue));
    for (int queue = 0; queue < interface.transmit_queues; ++queue)
      keep(xps_file(interface.name, queue));
  }
  const std::string limits = read_kernel_file(root / "proc/self/limits");
  for (const Words& line : lines_of_words(limits)) {
    if (line.size() > 4 && line[1] == "open") descriptor_limit = number_at(line, 4);
  }
  runs_irqbalance = std::ranges::any_of(numbered_entries(root / "proc"), [&](int process) {
    return read_setting(root / fmt::format("proc/{}/comm", process)) == "irqbalance";
  });
}

std::string HostState::value(const std::string& path) const {
  return files.contains(path) ? files.at(path) : "";
}

double HostState::number(const std::string& path) const { return number_at({value(path)}, 0); }

std::vector<std::string> HostState::deep_idle_switches(int cpu) const {
  std::vector<std::string> switches;
  for (int state = 0; state < kMostIdleStates; ++state) {
    if (number(idle_folder(cpu, state) + "latency") > kQuickWake)
      switches.push_back(idle_folder(cpu, state) + "disable");
  }
  return switches;
}

std::set<int> cpus_in_list(const std::string& text) {
  std::set<int> cpus;
  for (const std::string& part : split(text, ',')) {
    const char* end = part.data() + part.size();
    int first = -1;
    const char* rest = std::from_chars(part.data(), end, first).ptr;
    int last = first;
    if (rest + 1 < end && *rest == '-') rest = std::from_chars(rest + 1, end, last).ptr;
    if (rest != end || first < 0 || last < first || last >= kMostCpus) return {};
    while (first <= last) cpus.insert(first++);
  }
  return cpus;
}

std::string cpu_mask(const std::set<int>& cpus) {
  std::vector<std::uint32_t> groups(
      cpus.empty() ? 1 : static_cast<std::size_t>(*cpus.rbegin() / 32 + 1));
  for (const int cpu : cpus)
    groups[static_cast<std::size_t>(cpu / 32)] |= 1U << static_cast<unsigned>(cpu % 32);
  std::string text = fmt::format("{:x}", groups.back());
  for (std::size_t index = groups.size() - 1; index-- > 0;)
    text += fmt::format(",{:08x}", groups[index]);
  return text;
}

std::set<int> cpus_in_mask(const std::string& text) {
  std::set<int> cpus;
  int first = 0;
  for (std::size_t index = text.size(); index-- > 0;) {
    unsigned digit = 0;
    if (std::from_chars(&text[index], &text[index] + 1, digit, 16).ec != std::errc{}) continue;
    for (int cpu = first; digit != 0; ++cpu, digit /= 2)
      if (digit % 2 != 0) cpus.insert(cpu);
    first += 4;
  }
  return cpus;
}

}  // namespace loadline
