#pragma once

#include "harness/results/analysis/table_analyses.hpp"
#include "harness/results/json/stored_report.hpp"

namespace loadline {

/// The interactive law, as each closed-loop trial checked it.
AnalysisResult find_trials_laws(const StoredReport& report);
/// Whether each trial's window was steady.
AnalysisResult find_trials_steadiness(const StoredReport& report);

/// Queueing models from the figures that services handed in, beside what they measured.
AnalysisResult find_inside_models(const StoredReport& report);

/// The columns for curves in a report's measurement_table, if a factor is its load.
std::optional<CurveColumns> curve_columns_of(const Dataset& table);

/// Every analysis that fits a sweep.
AnalysisResult analyse_sweep(const StoredReport& report);

/// "64 clients", or in a sweep "a=1, b=2".
std::string trial_label(const StoredReport& report, const Json& trial);
std::string levels_text(const Json& levels);

}  // namespace loadline
