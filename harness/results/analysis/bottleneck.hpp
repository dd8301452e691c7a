#pragma once

#include <string>
#include <vector>

#include "core/verdict/judgement.hpp"
#include "harness/system/monitor/host_figures.hpp"

namespace loadline {

/// Something that can run out, and how near it came.
struct Resource {
  /// generator, service_cpu, shared_cpu, host_cpu, service, disk, network, memory or hypervisor.
  std::string kind;
  std::string name;
  double utilisation = 0;
  std::string evidence;
};

struct Bottleneck {
  std::optional<Resource> likely;    ///< Nothing if it cannot be told.
  std::vector<Resource> candidates;  ///< The fullest first.
  std::string sentence;
};

/// A host that another rank watched.
struct OtherHost {
  std::string name;
  HostFigures figures;
  bool is_servers = false;      ///< Even if no server's process was found there.
  std::vector<int> spare_cpus;  ///< Those that no worker is on.
};

/// `host` is this machine over the window, if it was watched.
Bottleneck find_bottleneck(const Measurements& measured, const Judgement& judgement,
                           const std::optional<HostFigures>& host,
                           const std::vector<OtherHost>& others = {});

}  // namespace loadline
