#include "harness/system/monitor/process_reader.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>

#include "core/base/text.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/host/kernel_files.hpp"

namespace loadline {
namespace {

struct Thread {
  int process;
  int id;
};

std::vector<Thread> threads_under(int root) {
  std::vector<Thread> threads;
  for (std::vector<int> open{root}; !open.empty();) {
    const int process = open.back();
    open.pop_back();
    for (const int id : numbered_entries(fmt::format("/proc/{}/task", process))) {
      threads.push_back({process, id});
      const std::string children =
          read_kernel_file(fmt::format("/proc/{}/task/{}/children", process, id));
      for (const std::string_view child : words_of(children))
        open.push_back(static_cast<int>(number_at({child}, 0)));
    }
  }
  return threads;
}

struct Usage {
  double own_time = 0;
  double ended_childrens_time = 0;
  double memory = 0;
};

Usage read_usage(const std::string& path) {
  const std::string text = read_kernel_file(path);
  // The name comes first, in brackets, and may hold anything.
  const Words fields = words_of(std::string_view(text).substr(text.rfind(')') + 1));
  const auto tick = 1 / static_cast<double>(sysconf(_SC_CLK_TCK));
  return {tick * (number_at(fields, 11) + number_at(fields, 12)),
          tick * (number_at(fields, 13) + number_at(fields, 14)),
          number_at(fields, 21) * static_cast<double>(sysconf(_SC_PAGESIZE))};
}

/// The statistics of the control groups that may limit a process's CPU time: its own and those
/// above.
std::vector<std::string> throttling_files_of(int process) {
  std::vector<std::string> files;
  for (const std::string& line :
       split(read_kernel_file(fmt::format("/proc/{}/cgroup", process)), '\n')) {
    const std::vector<std::string> fields = split(line, ':');
    if (fields.size() != 3 ||
        (!fields[1].empty() && std::ranges::count(split(fields[1], ','), "cpu") == 0))
      continue;
    for (std::filesystem::path group = fields[2];; group = group.parent_path()) {
      const std::string file =
          fmt::format("/sys/fs/cgroup/{}/{}/cpu.stat", fields[1], group.string());
      if (read_kernel_file(file).find("throttled_") != std::string::npos) files.push_back(file);
      if (!group.has_relative_path()) break;
    }
  }
  return files;
}

/// In seconds. The two versions of control groups name it differently.
double throttled_time(const std::string& file) {
  const std::string text = read_kernel_file(file);
  return number_at({text_after(text, "throttled_usec ")}, 0) / 1e6 +
         number_at({text_after(text, "throttled_time ")}, 0) / 1e9;
}

/// The lines of /proc/net/tcp or tcp6 for sockets that listen. The kernel lists them first, and
/// would take long over the connections that an earlier trial has left.
std::string listeners_in(const char* table) {
  std::ifstream file(table);
  std::string text;
  std::string line;
  std::getline(file, line);  // the headings
  while (std::getline(file, line) && line.find(" 0A ") != std::string::npos) text += line + '\n';
  return text;
}

/// As /proc/PID/fd names the sockets that listen there.
std::vector<std::string> listening_sockets(const Server& server) {
  std::vector<std::string> sockets;
  const auto add = [&](const std::string& table, std::size_t inode_column, const auto& is_it) {
    for (const Words& line : lines_of_words(table)) {
      if (line.size() > inode_column && is_it(line))
        sockets.push_back(fmt::format("socket:[{}]", line[inode_column]));
    }
  };
  const std::string port = fmt::format(":{:04X}", server.parts.port);
  if (server.parts.is_unix()) {
    add(read_kernel_file("/proc/net/unix"), 6,
        [&](const Words& line) { return line.back() == server.parts.host; });
  } else if (server.address.is_local()) {
    for (const char* table : {"/proc/net/tcp", "/proc/net/tcp6"})
      add(listeners_in(table), 9, [&](const Words& line) { return line[1].ends_with(port); });
  }
  return sockets;
}

bool holds_any(int process, const std::vector<std::string>& sockets) {
  return std::ranges::any_of(
      numbered_entries(fmt::format("/proc/{}/fd", process)), [&](int descriptor) {
        std::error_code gone;
        const std::string target =
            std::filesystem::read_symlink(fmt::format("/proc/{}/fd/{}", process, descriptor), gone);
        return std::ranges::count(sockets, target) > 0;
      });
}

std::optional<WatchedProcess> find_listener(const Server& server) {
  const std::vector<std::string> sockets = listening_sockets(server);
  if (sockets.empty()) return std::nullopt;
  for (const int process : numbered_entries("/proc")) {
    // The first process may hold a socket for a service, and all others descend from it.
    if (process == 1 || !holds_any(process, sockets)) continue;
    const std::string name = read_kernel_file(fmt::format("/proc/{}/comm", process));
    return WatchedProcess{printable(name.substr(0, name.find('\n')), 16) + " at " + server.name,
                          process};
  }
  return std::nullopt;
}

}  // namespace

std::vector<WatchedProcess> find_listeners(const std::vector<Server>& servers) {
  std::vector<WatchedProcess> processes;
  for (const Server& server : servers) {
    const std::optional<WatchedProcess> found = find_listener(server);
    if (found && std::ranges::count(processes, found->process, &WatchedProcess::process) == 0)
      processes.push_back(*found);
  }
  return processes;
}

ProcessReader::ProcessReader(WatchedProcess watched)
    : watched_(std::move(watched)),
      counters_(collect(threads_under(watched_.process), &Thread::id),
                EventCounters::hardware_kinds()),
      throttling_files_(throttling_files_of(watched_.process)) {}

void ProcessReader::read(HostFigures& totals, double seconds) {
  HostFigures::Service& service = totals.services[watched_.name];
  std::map<int, double> times;
  std::map<int, double> waits;
  double cpu = 0;
  double busiest = 0;
  for (const auto& [process, id] : threads_under(watched_.process)) {
    const double time = times[id] =
        read_usage(fmt::format("/proc/{}/task/{}/stat", process, id)).own_time;
    busiest = std::max(busiest, time - thread_times_[id]);
    const std::string schedule =
        read_kernel_file(fmt::format("/proc/{}/task/{}/schedstat", process, id));
    waits[id] = number_at(words_of(schedule), 1) / 1e9;
    service.core_wait += std::max(0.0, waits[id] - thread_waits_[id]);
    if (id != process) continue;
    const Usage usage = read_usage(fmt::format("/proc/{}/stat", process));
    cpu += usage.own_time + usage.ended_childrens_time;
    if (process != watched_.process || !watched_.is_guardian)
      service.memory += usage.memory * seconds;
  }
  service.cpu = std::max(service.cpu, cpu);
  service.busiest_thread += busiest;
  service.events = counters_.read();
  if (service.cpus.empty()) service.cpus = allowed_cpus(watched_.process);
  thread_times_ = std::move(times);
  thread_waits_ = std::move(waits);
  service.throttled = 0;
  for (const std::string& file : throttling_files_) service.throttled += throttled_time(file);
  if (!watched_.figures_file.empty()) read_own_figures(service, seconds);
}

void ProcessReader::read_own_figures(HostFigures::Service& service, double seconds) const {
  constexpr std::size_t kMostOwnFigures = 100;
  constexpr std::string_view kTotal = "_total";
  const auto parse = [](std::string_view word, double& number) {
    return std::from_chars(word.begin(), word.end(), number).ptr == word.end() &&
           std::isfinite(number);
  };
  const std::string text = read_kernel_file(watched_.figures_file);
  for (const Words& line : lines_of_words(text)) {
    double value = 0;
    double weight = 0;
    const bool is_weighted = line.size() == 3 && parse(line[2], weight);
    if ((line.size() != 2 && !is_weighted) || !parse(line[1], value)) continue;
    const bool is_total = !is_weighted && line[0].ends_with(kTotal);
    const std::string name =
        printable(line[0].substr(0, line[0].size() - (is_total ? kTotal.size() : 0)), 80) +
        (is_total ? "_per_s" : "");
    if (service.own.size() >= kMostOwnFigures && !service.own.contains(name)) continue;
    service.own[name] = is_total || is_weighted ? value : service.own[name] + value * seconds;
    if (is_weighted) service.weights[name] = weight;
  }
}

}  // namespace loadline
