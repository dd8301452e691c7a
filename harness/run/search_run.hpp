#pragma once

#include <functional>
#include <string>
#include <vector>

#include "harness/results/model/report.hpp"
#include "harness/run/testbed.hpp"

namespace loadline {

/// Where there are several searches, each numbers its trials in a block of its own, so that no two
/// share their random streams.
inline constexpr std::uint64_t kTrialsInABlock = 10'000;

struct SearchResult {
  PeakResult peak;
  bool was_cut_short = false;  ///< By anything but its budget; the peak has the reason.
  std::vector<std::string> warnings{};
};

/// Where a search starts from.
struct SearchStart {
  std::vector<TrialResult> trials;  ///< That it has made before.
  std::uint64_t first_number = 1;
  std::string label{};  ///< Goes before each trial's in the progress.
};

/// Runs the trials that the search asks for, and drains the servers between them. `on_trial` gets
/// each one with what is known after it.
SearchResult run_search(const Plan& whole, Testbed& testbed, const SearchStart& from,
                        const std::function<void(const Trial&, const PeakResult&)>& on_trial);

}  // namespace loadline
