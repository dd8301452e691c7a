// Not tested with real hardware counters, which the test machines lack.

#include "harness/system/monitor/event_counters.hpp"

#include <linux/perf_event.h>
#include <sys/syscall.h>

#include <cerrno>
#include <cstring>

namespace loadline {
namespace {

/// Each takes a descriptor for each event, and the workers need theirs.
constexpr std::size_t kMostCountedThreads = 128;

constexpr std::uint64_t read_misses(std::uint64_t cache) {
  return cache | std::uint64_t{PERF_COUNT_HW_CACHE_OP_READ} << 8U |
         std::uint64_t{PERF_COUNT_HW_CACHE_RESULT_MISS} << 16U;
}

}  // namespace

std::span<const EventCounters::Kind> EventCounters::hardware_kinds() {
  static constexpr auto kKinds = std::to_array<Kind>({
      {kCycles, PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES},
      {kInstructions, PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS},
      {kL1DataMisses, PERF_TYPE_HW_CACHE, read_misses(PERF_COUNT_HW_CACHE_L1D)},
      {kL1InstructionMisses, PERF_TYPE_HW_CACHE, read_misses(PERF_COUNT_HW_CACHE_L1I)},
      {kDataTlbMisses, PERF_TYPE_HW_CACHE, read_misses(PERF_COUNT_HW_CACHE_DTLB)},
      {kInstructionTlbMisses, PERF_TYPE_HW_CACHE, read_misses(PERF_COUNT_HW_CACHE_ITLB)},
  });
  return kKinds;
}

EventCounters::EventCounters(const std::vector<int>& threads, std::span<const Kind> kinds) {
  if (threads.size() > kMostCountedThreads) {
    error_ = E2BIG;
    return;
  }
  for (const Kind& kind : kinds) {
    std::vector<Descriptor> opened = open_all(threads, kind);
    if (opened.empty() && error_ == EACCES && counters_.empty() &&
        !std::exchange(leaves_out_kernel_, true)) {
      opened = open_all(threads, kind);
    }
    if (!opened.empty()) counters_[kind.event] = std::move(opened);
  }
}

std::vector<Descriptor> EventCounters::open_all(const std::vector<int>& threads, const Kind& kind) {
  perf_event_attr settings{};
  settings.size = sizeof settings;
  settings.type = kind.type;
  settings.config = kind.config;
  settings.inherit = 1;
  settings.exclude_hv = 1;
  settings.exclude_kernel = leaves_out_kernel_;
  settings.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING;
  std::vector<Descriptor> opened;
  for (const int thread : threads) {
    const long counter =
        syscall(SYS_perf_event_open, &settings, thread, -1, -1, PERF_FLAG_FD_CLOEXEC);
    if (counter >= 0) {
      opened.emplace_back(static_cast<int>(counter));
    } else if (errno != ESRCH) {
      error_ = errno;
      return {};
    }
  }
  return opened;
}

std::map<HardwareEvent, double> EventCounters::read() const {
  struct Reading {
    std::uint64_t count;
    std::uint64_t enabled;
    std::uint64_t running;
  };
  std::map<HardwareEvent, double> totals;
  for (const auto& [event, counters] : counters_) {
    double& total = totals[event];
    for (const Descriptor& counter : counters) {
      Reading got{};
      // NOLINTNEXTLINE(clang-analyzer-unix.BlockInCriticalSection): a counter never blocks
      if (::read(counter.get(), &got, sizeof got) != sizeof got || got.running == 0) continue;
      total += static_cast<double>(got.count) * static_cast<double>(got.enabled) /
               static_cast<double>(got.running);
    }
  }
  return totals;
}

std::string EventCounters::note() const {
  if (!counters_.empty()) {
    return leaves_out_kernel_ ? "Hardware counters leave out the kernel; "
                                "kernel.perf_event_paranoid=1 lets them count it."
                              : "Hardware counters cover the services' own code and the kernel's.";
  }
  if (error_ == EACCES || error_ == EPERM) {
    return "No hardware counters: they are not permitted. Run as root, or set "
           "kernel.perf_event_paranoid=1.";
  }
  if (error_ == E2BIG) return "No hardware counters: a service has over 128 threads.";
  if (error_ == ENOENT || error_ == EOPNOTSUPP || error_ == ENODEV || error_ == ENOSYS) {
    return "No hardware counters: this machine has none, as is usual for a virtual one.";
  }
  return std::string("No hardware counters: ") + std::strerror(error_ != 0 ? error_ : ESRCH) + ".";
}

}  // namespace loadline
