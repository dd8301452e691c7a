#pragma once

#include <filesystem>

#include "core/io/address.hpp"
#include "harness/system/host/cpu_quota.hpp"
#include "harness/system/monitor/event_counters.hpp"
#include "harness/system/monitor/process_table.hpp"

namespace loadline {

/// A process of this machine to watch, with all that descends from it.
struct WatchedProcess {
  std::string name;
  int process = 0;
  std::filesystem::path figures_file{};  ///< Where it writes lines of NAME NUMBER; may be empty.
  bool is_guardian = false;              ///< The server is what descends from it.
};

/// The processes that are these servers, as far as they are on this host and we may see them.
std::vector<WatchedProcess> find_listeners(const std::vector<Server>& servers);

/// Keeps the running totals of one watched process.
class ProcessReader {
 public:
  /// `table` outlives it, and is fresh now and at each reading.
  ProcessReader(WatchedProcess watched, const ProcessTable& table);

  /// As MachineReader::read.
  void read(HostFigures& totals, double seconds);
  [[nodiscard]] std::string counters_note() const { return counters_.note(); }
  /// What was wrong with its own figures at the last reading; may be empty.
  [[nodiscard]] const std::string& warning() const { return warning_; }

 private:
  using Members = std::map<int, ProcessStatus>;

  [[nodiscard]] Members find_members() const;
  [[nodiscard]] std::vector<int> threads() const;
  double take_cpu_time(Members now);
  void read_threads(HostFigures::Service& service);
  void read_quotas(HostFigures::Service& service);
  void read_own_figures(HostFigures::Service& service, double seconds);

  WatchedProcess watched_;
  const ProcessTable* table_;
  Members members_;  ///< It and what descends from it, even if a parent between them has ended.
  EventCounters counters_;
  /// Of members that ended before the last reading. It is counted, and may yet go to a parent.
  double unclaimed_time_ = 0;
  std::map<int, double> thread_times_;
  std::map<int, double> thread_waits_;
  std::map<std::filesystem::path, CpuQuota::Totals> quota_totals_;
  std::vector<CpuQuota> quotas_;
  std::string warning_;
};

}  // namespace loadline
