#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/clock.hpp"

namespace loadline {

enum HardwareEvent : std::uint8_t {
  kCycles,
  kInstructions,
  kL1DataMisses,
  kL1InstructionMisses,
  kDataTlbMisses,
  kInstructionTlbMisses
};

/// A machine's figures. In a reading, each is a running total; over a span, it is a rate a second.
/// A level, such as memory in use, is totalled over time, and so gives its mean.
struct HostFigures {
  using Named = std::map<std::string, double>;

  /// Times are in seconds, and so become shares.
  struct Cpu {
    double busy = 0;
    double io_wait = 0;
    double steal = 0;
    double interrupts = 0;
  };
  struct Disk {
    double busy = 0;
    double bytes_read = 0;
    double bytes_written = 0;
  };
  struct Link {
    double bytes_received = 0;
    double bytes_sent = 0;
    double busy = 0;  ///< In its fuller direction. Zero if its speed is unknown.
  };
  struct Service {
    double cpu = 0;
    double busiest_thread = 0;
    double memory = 0;
    std::map<HardwareEvent, double> events;  ///< Those that the machine counts.
    Named own;                               ///< What it says of itself.
    std::vector<int> cpus;                   ///< Where it may run. No total.
    Named weights{};  ///< In a reading: what some of `own` are divided by, in place of time.
  };

  std::map<int, Cpu> cpus;
  double memory_used = 0;
  double pages_swapped_in = 0;
  std::map<std::string, Disk> disks;
  std::map<std::string, Link> links;
  std::map<std::string, Service> services;
};

/// The rates between two readings that lie `seconds` apart. What only one of them has is left out.
HostFigures rates_between(const HostFigures& earlier, const HostFigures& later, double seconds);

/// What was seen of the machine during a trial's window.
struct HostRecord {
  struct Span {
    Nanos start = 0;  ///< From the window's.
    Nanos end = 0;
    HostFigures rates;
  };

  std::vector<Span> spans;
  std::optional<HostFigures> whole;
  std::string counters_note;  ///< What the hardware counters cover, or why there are none.
  double monitor_load = 0;    ///< The share of a core that watching took.
};

}  // namespace loadline
