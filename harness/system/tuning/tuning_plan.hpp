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

/// First saves the old values; those from an earlier call stay. Throws InputError if it cannot.
std::vector<std::string> apply_tuning(const std::filesystem::path& root,
                                      const std::vector<SettingChange>& changes);

/// What restore_tuning would do. Empty if nothing is saved.
std::vector<SettingChange> plan_restoring(const std::filesystem::path& root);
/// Forgets the old values once all are back.
std::vector<std::string> restore_tuning(const std::filesystem::path& root);

}  // namespace loadline
