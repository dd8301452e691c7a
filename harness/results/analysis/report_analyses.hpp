#pragma once

#include "harness/results/analysis/table_analyses.hpp"
#include "harness/results/json/json.hpp"

namespace loadline {

/// The interactive law, as each closed-loop trial checked it.
AnalysisResult find_trials_laws(const Report& report);
/// Whether each trial's window was steady.
AnalysisResult find_trials_steadiness(const Report& report);

/// Queueing models from the figures that services handed in, beside what they measured.
AnalysisResult find_inside_models(const Report& report);

/// The columns for curves in a report's measurement_table, if a factor is its load.
std::optional<CurveColumns> curve_columns_of(const Dataset& table);

/// Every analysis that fits a sweep.
AnalysisResult analyse_sweep(const Report& report);

/// "64 clients", or in a sweep "a=1, b=2".
std::string trial_label(const Report& report, const TrialResult& trial);
std::string levels_text(const Json& levels);

}  // namespace loadline
