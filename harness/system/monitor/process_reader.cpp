#include "harness/system/monitor/process_reader.hpp"

#include <fmt/format.h>
#include <netinet/in.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <set>

#include "core/base/text.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/host/kernel_files.hpp"
#include "harness/system/monitor/named_numbers.hpp"

namespace loadline {
namespace {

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

/// As /proc/net/tcp writes it: each 32 bits as a number of this machine.
std::string table_address(const Address& address) {
  const bool is_ipv6 = address.storage.ss_family == AF_INET6;
  const void* bytes = &reinterpret_cast<const sockaddr_in&>(address.storage).sin_addr;
  if (is_ipv6) bytes = &reinterpret_cast<const sockaddr_in6&>(address.storage).sin6_addr;
  std::vector<std::uint32_t> words(is_ipv6 ? 4 : 1);
  std::memcpy(words.data(), bytes, words.size() * sizeof(std::uint32_t));
  return fmt::format("{:08X}", fmt::join(words, ""));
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
  if (server.parts.is_unix()) {
    add(read_kernel_file("/proc/net/unix"), 6,
        [&](const Words& line) { return line.back() == server.parts.host; });
  } else if (server.address.is_local()) {
    std::string table = listeners_in("/proc/net/tcp");
    // Other addresses may have other servers on this port. The kernel chooses in this order too.
    const std::string own = table_address(server.address);
    const std::string port = fmt::format(":{:04X}", server.parts.port);
    // Reading a table takes milliseconds, even an empty one.
    if (table.find(own + port) == std::string::npos) table += listeners_in("/proc/net/tcp6");
    const auto is_wildcard = [](std::string_view place) {
      return place.find_first_not_of('0') >= place.find(':');
    };
    add(table, 9, [&](const Words& line) { return line[1].ends_with(own + port); });
    if (!sockets.empty()) return sockets;
    add(table, 9, [&](const Words& line) {
      return line[1].ends_with(port) && (is_wildcard(line[1]) || is_wildcard(own));
    });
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
    // Numbers wrap around, so a worker may come before the server that forked it.
    const int parent =
        read_process_status(fmt::format("/proc/{}", process)).value_or(ProcessStatus()).parent;
    if (parent > process && holds_any(parent, sockets)) continue;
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

ProcessReader::ProcessReader(WatchedProcess watched, const ProcessTable& table)
    : watched_(std::move(watched)), table_(&table), counters_({}, {}) {
  if (const auto status = read_process_status(table.folder_of(watched_.process)))
    members_[watched_.process] = *status;
  members_ = find_members();
  counters_ = EventCounters(threads(), EventCounters::hardware_kinds());
  // A service may have moved itself into a group that its guardian is not in.
  const std::vector<int> children = table.children_of(watched_.process);
  const int server = watched_.is_guardian && !children.empty() ? children[0] : watched_.process;
  quotas_ = cpu_quotas_of(table.root(), std::to_string(server));
}

// Parents are read before their children, so that no child counts both as living and as ended.
ProcessReader::Members ProcessReader::find_members() const {
  std::vector<std::pair<double, int>> open;  // the earliest that it can have started, and who
  open.reserve(members_.size());
  for (const auto& [process, status] : members_) open.emplace_back(status.started, process);
  std::ranges::sort(open);
  const std::size_t known = open.size();
  Members found;
  for (std::size_t index = 0; index < open.size(); ++index) {
    const auto [earliest, process] = open[index];
    if (found.contains(process)) continue;
    const std::optional<ProcessStatus> status = read_process_status(table_->folder_of(process));
    // A number may have gone to a stranger.
    if (!status || (index < known ? status->started != earliest : status->started < earliest))
      continue;
    found[process] = *status;
    for (const int child : table_->children_of(process)) open.emplace_back(status->started, child);
  }
  return found;
}

std::vector<int> ProcessReader::threads() const {
  std::vector<int> all;
  for (const auto& [process, status] : members_)
    std::ranges::copy(numbered_entries(table_->folder_of(process) / "task"),
                      std::back_inserter(all));
  return all;
}

/// Since the last reading. A child's time goes to its parent when it ends, if that waits for it.
double ProcessReader::take_cpu_time(Members now) {
  Members before = std::exchange(members_, std::move(now));
  double own = 0;
  double inherited = 0;
  for (const auto& [process, status] : members_) {
    ProcessStatus earlier;
    if (const auto found = before.find(process);
        found != before.end() && found->second.started == status.started) {
      earlier = found->second;
      before.erase(found);
    }
    own += status.own_time - earlier.own_time;
    inherited += status.ended_childrens_time - earlier.ended_childrens_time;
  }
  double counted = 0;
  for (const auto& [process, ended] : before)
    counted += ended.own_time + ended.ended_childrens_time;
  inherited = std::max(0.0, inherited - unclaimed_time_);
  unclaimed_time_ = std::max(0.0, counted - inherited);
  return std::max(0.0, own) + std::max(0.0, inherited - counted);
}

void ProcessReader::read(HostFigures& totals, double seconds) {
  HostFigures::Service& service = totals.services[watched_.name];
  service.cpu += take_cpu_time(find_members());
  for (const auto& [process, status] : members_) {
    if (process != watched_.process || !watched_.is_guardian)
      service.memory += status.memory * seconds;
  }
  read_threads(service);
  service.events = counters_.read();
  if (service.cpus.empty()) service.cpus = allowed_cpus(watched_.process);
  read_quotas(service);
  if (!watched_.figures_file.empty()) read_own_figures(service, seconds);
}

void ProcessReader::read_threads(HostFigures::Service& service) {
  std::map<int, double> times;
  std::map<int, double> waits;
  double busiest = 0;
  for (const auto& [process, status] : members_) {
    const std::filesystem::path tasks = table_->folder_of(process) / "task";
    for (const int id : numbered_entries(tasks)) {
      const std::filesystem::path task = tasks / std::to_string(id);
      times[id] = read_process_status(task).value_or(ProcessStatus()).own_time;
      busiest = std::max(busiest, times[id] - thread_times_[id]);
      const std::string schedule = read_kernel_file(task / "schedstat");
      waits[id] = number_at(words_of(schedule), 1) / 1e9;
      service.core_wait += std::max(0.0, waits[id] - thread_waits_[id]);
    }
  }
  service.busiest_thread += busiest;
  thread_times_ = std::move(times);
  thread_waits_ = std::move(waits);
}

void ProcessReader::read_quotas(HostFigures::Service& service) {
  if (quotas_.empty()) return;
  CpuQuota::Totals most;
  for (const CpuQuota& quota : quotas_) {
    const CpuQuota::Totals now = quota.read();
    const CpuQuota::Totals before = std::exchange(quota_totals_[quota.group], now);
    most = {std::max(most.used, (now.used - before.used) / quota.cores),
            std::max(most.exhausted, now.exhausted - before.exhausted),
            std::max(most.throttled, now.throttled - before.throttled)};
  }
  const QuotaFigures earlier = service.quota.value_or(QuotaFigures());
  service.quota = {quotas_.front().cores, earlier.used + most.used,
                   earlier.exhausted + most.exhausted, quotas_.front().group};
  service.throttled += most.throttled;
}

void ProcessReader::read_own_figures(HostFigures::Service& service, double seconds) {
  constexpr std::size_t kMostOwnFigures = 100;
  constexpr std::string_view kTotal = "_total";
  auto [lines, fault] =
      read_named_numbers(watched_.figures_file, kMostOwnFigures, Weights::kAllowed);
  std::set<std::string> seen;
  for (auto& [name, value, weight] : lines) {
    const bool is_total = !weight && name.ends_with(kTotal);
    if (is_total) name.replace(name.size() - kTotal.size(), kTotal.size(), "_per_s");
    if (!seen.insert(name).second) {
      fault = name + " is on several lines, and only the first counts. Give each its own name.";
    } else if (service.own.size() >= kMostOwnFigures && !service.own.contains(name)) {
      fault = fmt::format("only the first {} names are read.", kMostOwnFigures);
    } else if (is_total || weight) {
      service.own[name] = value;
      if (weight) service.weights[name] = weight.value_or(0);
    } else {
      // A reading that lacks a level is no zero of it.
      service.own[name] += value * seconds;
      service.weights[name] += seconds;
    }
  }
  warning_ = fault.empty() ? "" : fmt::format("The figures file of {}: {}", watched_.name, fault);
}

}  // namespace loadline
