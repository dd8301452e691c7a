#pragma once

#include "harness/system/tuning/host_state.hpp"

namespace loadline {

struct SettingChange {
  std::string path;  ///< From the root.
  std::string from;
  std::string to;
};

/// The settings that differ from what serves a measurement on `cpus`, which has at least one. Queue
/// i of the interface, which may be null, goes to the i-th of them. Limits are only ever raised.
std::vector<SettingChange> plan_tuning(const HostState& host, const HostState::Interface* interface,
                                       const std::vector<int>& cpus);

}  // namespace loadline
