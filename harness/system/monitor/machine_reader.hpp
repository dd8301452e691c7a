#pragma once

#include <filesystem>

#include "harness/system/monitor/host_figures.hpp"

namespace loadline {

/// Keeps the running totals of a machine's CPUs, memory, disks and links.
class MachineReader {
 public:
  /// `root` holds proc and sys.
  explicit MachineReader(std::filesystem::path root);

  /// Brings `totals` up to date, `seconds` after the last time; zero the first time.
  void read(HostFigures& totals, double seconds);

 private:
  struct Ticks {
    double idle = 0;
    double io_wait = 0;
    double steal = 0;
  };
  struct DiskCounts {
    double ended = 0;
    double open = 0;
    double busy_time = 0;
    double request_time = 0;  ///< Of all requests, added up.
  };

  void read_cpus(HostFigures& totals, double seconds);
  void read_interrupts(HostFigures& totals) const;
  void read_memory(HostFigures& totals, double seconds) const;
  void read_disks(HostFigures& totals, double seconds);
  void read_links(HostFigures& totals) const;

  std::filesystem::path root_;
  std::map<int, Ticks> ticks_;
  std::map<std::string, double> link_speeds_;  ///< Bytes a second, or zero.
  std::vector<std::string> disks_;
  std::map<std::string, DiskCounts> disk_counts_;
};

}  // namespace loadline
