#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "core/base/clock.hpp"
#include "harness/system/monitor/machine_reader.hpp"
#include "harness/system/monitor/process_reader.hpp"

namespace loadline {

struct HostRecord {
  WatchedHost whole;
  std::vector<HostSpan> spans;
  std::vector<std::string> warnings;
};

/// Watches this machine during one trial's window, from a thread of its own.
class Monitor {
 public:
  /// It reads at each `interval` of a window of that `length`, and runs on `cpus`.
  Monitor(const std::vector<WatchedProcess>& processes, const std::vector<int>& cpus, Nanos length,
          Nanos interval);

  /// Says when the window opens, on the monotonic clock. Only the first call counts.
  void start_at(Nanos window_start);
  /// `window` is how long it really was.
  HostRecord finish(Nanos window);

 private:
  struct Reading {
    Nanos planned;  ///< From the window's start.
    Nanos time;
    HostFigures totals;
  };

  void watch(const std::stop_token& stop);
  void take_reading(Nanos planned);

  MachineReader machine_{"/"};
  ProcessTable table_{"/"};
  std::vector<ProcessReader> processes_;
  Nanos length_;
  Nanos interval_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  Nanos window_start_ = kNever;
  std::vector<Reading> readings_;  ///< These two are the thread's until it is joined.
  Nanos cpu_time_ = 0;
  std::jthread thread_;
};

}  // namespace loadline
