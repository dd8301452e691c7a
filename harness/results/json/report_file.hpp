#pragma once

#include <functional>

#include "core/base/output.hpp"
#include "harness/results/json/json.hpp"

namespace loadline {

void write_report(const OutputFile& file, const Report& report);

/// `on_trial` sees each trial whole, one at a time. The report keeps it without its timeline and
/// histograms, so that one of any size fits in memory. Throws InputError.
Report read_report(const std::string& path,
                   const std::function<void(const TrialResult&)>& on_trial = {});

/// Whether the file starts as JSON does.
bool looks_like_report(const std::string& path);

}  // namespace loadline
