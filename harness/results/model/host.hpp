#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "harness/results/model/fields.hpp"

// The machines of a result.

namespace loadline {

enum HardwareEvent : std::uint8_t {
  kCycles,
  kInstructions,
  kL1DataMisses,
  kL1InstructionMisses,
  kDataTlbMisses,
  kInstructionTlbMisses
};

/// A control group's limit on CPU time. The times are those of the fullest of its groups.
struct QuotaFigures {
  double cores = 0;      ///< The tightest. No total.
  double used = 0;       ///< By all in the group, as a share of the limit.
  double exhausted = 0;  ///< The periods in which it ran out.
  std::string group;     ///< The tightest one's folder.
};
LOADLINE_FIELDS(QuotaFigures, cores, used, exhausted, hidden_group)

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
    Named weights{};       ///< In a reading: what some of `own` are divided by, in place of time.
    Named hardware{};      ///< Over a span: ratios of the events.
    double core_wait = 0;  ///< Its threads were ready to run, and had no core.
    double throttled = 0;  ///< By its control group's limit on CPU time.
    std::optional<QuotaFigures> quota{};
  };

  std::map<int, Cpu> cpus;
  double memory_used = 0;
  double pages_swapped_in = 0;
  std::map<std::string, Disk> disks;
  std::map<std::string, Link> links;
  std::map<std::string, Service> services;
};

LOADLINE_FIELDS(HostFigures::Cpu, busy, io_wait, steal, interrupts_per_s)
LOADLINE_FIELDS(HostFigures::Disk, busy, read_bytes_per_s, written_bytes_per_s)
LOADLINE_FIELDS(HostFigures::Link, received_bytes_per_s, sent_bytes_per_s, hidden_busy)
LOADLINE_FIELDS(HostFigures::Service, cpu_cores, busiest_thread, memory_bytes, hidden_events,
                figures_, hidden_cpus, hidden_weights, hardware_, core_wait, throttled, cpu_quota_)
LOADLINE_FIELDS(HostFigures, cpus, memory_used_bytes, pages_swapped_in_per_s, disks, links,
                services)

/// A machine during a whole window.
struct WatchedHost {
  std::optional<HostFigures> figures;  ///< Nothing if the window was too short.
  std::string hardware_counters;       ///< What they cover, or why there are none.
  double monitor_cores = 0;            ///< What watching took.

  [[nodiscard]] const std::map<std::string, HostFigures::Service>& services() const {
    static const HostFigures none;
    return (figures ? *figures : none).services;
  }
};
LOADLINE_FIELDS(WatchedHost, flat_figures, hardware_counters, monitor_cores)

struct HostSpan {
  double start_s = 0;  ///< From the window's.
  double duration_s = 0;
  HostFigures host;
};
LOADLINE_FIELDS(HostSpan, start_s, duration_s, host)

/// Something that can run out, and how near it came.
struct Resource {
  /// generator, service_cpu, shared_cpu, host_cpu, service, disk, network, memory or hypervisor.
  std::string kind;
  std::string name;
  double utilisation = 0;
  std::string evidence;
};
LOADLINE_FIELDS(Resource, kind, name, utilisation, evidence)

struct Bottleneck {
  std::optional<std::string> kind;  ///< These two are the likely one's, if it can be told.
  std::optional<std::string> name;
  std::string summary;
  std::vector<Resource> candidates;  ///< The fullest first.
};
LOADLINE_FIELDS(Bottleneck, kind, name, summary, candidates)

/// Something that could spoil a measurement.
struct HostFault {
  std::string check;  ///< A name that stays.
  std::string problem;
  std::string fix;
};
LOADLINE_FIELDS(HostFault, check, problem, fix)

struct Machine {
  std::string host;
  std::string kernel;
  std::string architecture;
  std::string cpu_model;
  std::vector<int> cpus;
  std::uint64_t memory_bytes = 0;
  std::string clock_source;
  std::vector<HostFault> findings;
  std::optional<double> cpu_quota{};  ///< Of the program's control group, in cores.
};
LOADLINE_FIELDS(Machine, host, kernel, architecture, cpu_model, cpus, memory_bytes, clock_source,
                findings, cpu_quota_cores_)

struct Environment {
  std::string loadline_version;
  std::string build_type;
  std::string compiler;
  std::string plugin;
  std::string spec_file;
  std::string started_at;  ///< UTC, ISO 8601.
  std::vector<std::string> servers;
  Machine machine;
  std::vector<Machine> ranks;
  /// Where the load went, for each server whose host has a name.
  std::map<std::string, std::vector<std::string>> addresses{};
};
LOADLINE_FIELDS(Environment, loadline_version, build_type, compiler, plugin, spec_file, started_at,
                servers, flat_machine, ranks_, addresses_)

}  // namespace loadline
