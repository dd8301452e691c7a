#pragma once

#include <filesystem>

#include "core/io/address.hpp"
#include "harness/system/monitor/event_counters.hpp"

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
  explicit ProcessReader(WatchedProcess watched);

  /// As MachineReader::read.
  void read(HostFigures& totals, double seconds);
  [[nodiscard]] std::string counters_note() const { return counters_.note(); }

 private:
  void read_own_figures(HostFigures::Service& service, double seconds) const;

  WatchedProcess watched_;
  EventCounters counters_;
  std::map<int, double> thread_times_;
  std::map<int, double> thread_waits_;
  std::vector<std::string> throttling_files_;
};

}  // namespace loadline
