#pragma once

#include <cstdint>
#include <span>

#include "core/base/descriptor.hpp"
#include "harness/system/monitor/host_figures.hpp"

namespace loadline {

/// Counts perf events for some threads, and for those that they go on to start.
class EventCounters {
 public:
  struct Kind {
    HardwareEvent event;
    std::uint32_t type;  ///< These two are as in perf_event_attr.
    std::uint64_t config;
  };

  static std::span<const Kind> hardware_kinds();

  /// It counts an event for all of the threads or for none.
  EventCounters(const std::vector<int>& threads, std::span<const Kind> kinds);

  /// Totals, scaled up where the hardware took turns among the events.
  [[nodiscard]] std::map<HardwareEvent, double> read() const;
  /// What is counted, or why nothing is.
  [[nodiscard]] std::string note() const;

 private:
  std::vector<Descriptor> open_all(const std::vector<int>& threads, const Kind& kind);

  std::map<HardwareEvent, std::vector<Descriptor>> counters_;
  bool leaves_out_kernel_ = false;
  int error_ = 0;
};

}  // namespace loadline
