#pragma once

#include <string>
#include <vector>

#include "core/verdict/judgement.hpp"
#include "harness/results/model/host.hpp"

namespace loadline {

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
