#pragma once

#include "harness/system/tuning/tuning_plan.hpp"

// The only code that changes a machine's settings. Each call returns a line for each setting that
// could not be written.
namespace loadline {

/// First saves the old values; those from an earlier call stay. Throws InputError if it cannot.
std::vector<std::string> apply_tuning(const std::filesystem::path& root,
                                      const std::vector<SettingChange>& changes);

/// What restore_tuning would do. Empty if nothing is saved.
std::vector<SettingChange> plan_restoring(const std::filesystem::path& root);
/// Forgets the old values once all are back.
std::vector<std::string> restore_tuning(const std::filesystem::path& root);

}  // namespace loadline
