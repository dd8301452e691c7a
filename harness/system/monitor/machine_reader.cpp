#include "harness/system/monitor/machine_reader.hpp"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "harness/system/host/kernel_files.hpp"

namespace loadline {

MachineReader::MachineReader(std::filesystem::path root) : root_(std::move(root)) {
  std::error_code missing;
  // Only real devices have a `device`: partitions and RAID sets would count their bytes twice.
  for (const auto& disk : std::filesystem::directory_iterator(root_ / "sys/block", missing)) {
    if (std::filesystem::exists(disk.path() / "device", missing))
      disks_.push_back(disk.path().filename());
  }
  for (const auto& link : std::filesystem::directory_iterator(root_ / "sys/class/net", missing)) {
    const double megabits = number_at(words_of(read_kernel_file(link.path() / "speed")), 0);
    const bool is_real = std::filesystem::exists(link.path() / "device", missing);
    link_speeds_[link.path().filename()] = is_real ? std::max(0.0, megabits) * 1e6 / 8 : 0;
  }
}

void MachineReader::read(HostFigures& totals, double seconds) {
  read_cpus(totals, seconds);
  read_interrupts(totals);
  read_memory(totals, seconds);
  read_disks(totals, seconds);
  read_links(totals);
}

// A kernel times its idling exactly, but may only sample its work at each tick. So work is the
// rest.
void MachineReader::read_cpus(HostFigures& totals, double seconds) {
  const auto tick = 1 / static_cast<double>(sysconf(_SC_CLK_TCK));
  const std::string text = read_kernel_file(root_ / "proc/stat");
  for (const Words& line : lines_of_words(std::string_view(text).substr(0, text.find("\nintr")))) {
    if (!line[0].starts_with("cpu") || line[0] == "cpu") continue;
    const int number = cpu_named(line[0]);
    const Ticks now{tick * number_at(line, 4), tick * number_at(line, 5),
                    tick * number_at(line, 8)};
    const Ticks before = std::exchange(ticks_.try_emplace(number, now).first->second, now);
    HostFigures::Cpu& cpu = totals.cpus[number];
    cpu.busy += seconds - (now.idle - before.idle) - (now.io_wait - before.io_wait) -
                (now.steal - before.steal);
    cpu.io_wait = now.io_wait;
    cpu.steal = now.steal;
  }
}

void MachineReader::read_interrupts(HostFigures& totals) const {
  const std::string text = read_kernel_file(root_ / "proc/interrupts");
  const std::vector<Words> lines = lines_of_words(text);
  for (std::size_t column = 0; !lines.empty() && column < lines[0].size(); ++column) {
    double count = 0;
    for (const Words& line : lines) {
      if (line.size() > lines[0].size() + 1)
        count += number_at(line, column + 1);  // ERR and MIS have no names
    }
    const auto cpu = totals.cpus.find(cpu_named(lines[0][column]));
    if (cpu != totals.cpus.end()) cpu->second.interrupts = count;
  }
}

void MachineReader::read_memory(HostFigures& totals, double seconds) const {
  const std::string memory = read_kernel_file(root_ / "proc/meminfo");
  totals.memory_used +=
      seconds * 1024 * (number_after(memory, "MemTotal:") - number_after(memory, "MemAvailable:"));
  totals.pages_swapped_in = number_after(read_kernel_file(root_ / "proc/vmstat"), "pswpin ");
}

// Since Linux 5.0 the busy time may count only the ticks in which a request began or ended. Where
// requests are that far apart, and some are open at both readings, their own time is nearer.
void MachineReader::read_disks(HostFigures& totals, double seconds) {
  constexpr double kSector = 512;
  constexpr double kShortestTick = 0.001;
  const std::string text = read_kernel_file(root_ / "proc/diskstats");
  for (const Words& line : lines_of_words(text)) {
    if (line.size() < 13 || std::ranges::count(disks_, line[2]) == 0) continue;
    const std::string name(line[2]);
    const DiskCounts now{.ended = number_at(line, 3) + number_at(line, 7) + number_at(line, 14),
                         .open = number_at(line, 11),
                         .busy_time = number_at(line, 12) / 1000,
                         .request_time = number_at(line, 13) / 1000};
    const DiskCounts before = std::exchange(disk_counts_.try_emplace(name, now).first->second, now);
    const double ended = now.ended - before.ended;
    double busy = std::max(0.0, now.busy_time - before.busy_time);
    if (before.open > 0 && now.open > 0 && busy >= 0.9 * kShortestTick * ended) {
      // A request's time may be added only at its end.
      const double taken = ended > 0 ? now.request_time - before.request_time : seconds;
      busy = std::max(busy, std::min(taken, seconds));
    }
    HostFigures::Disk& disk = totals.disks[name];
    disk = {disk.busy + busy, kSector * number_at(line, 5), kSector * number_at(line, 9)};
  }
}

void MachineReader::read_links(HostFigures& totals) const {
  std::string text = read_kernel_file(root_ / "proc/net/dev");
  std::ranges::replace(text, ':', ' ');
  for (const Words& line : lines_of_words(text)) {
    const double received = number_at(line, 1);
    const double sent = number_at(line, 9);
    const std::string name(line[0]);
    if (received + sent == 0 && name != "lo") continue;
    HostFigures::Link& link = totals.links[name];
    if (const auto speed = link_speeds_.find(name);
        speed != link_speeds_.end() && speed->second > 0) {
      link.busy += std::max(received - link.bytes_received, sent - link.bytes_sent) / speed->second;
    }
    link.bytes_received = received;
    link.bytes_sent = sent;
  }
}

}  // namespace loadline
