#pragma once

#include "harness/results/analysis/dataset.hpp"
#include "harness/results/analysis/queueing.hpp"
#include "harness/results/json/json.hpp"

// Each analysis, from a table to its result. They throw InputError for a table that does not fit.
namespace loadline {

/// One result, for programs and for people.
struct AnalysisResult {
  Json json;
  Document document;
};

inline const char* steadiness_word(std::optional<bool> is_steady) {
  return !is_steady ? "cannot tell" : *is_steady ? "steady" : "not steady";
}

/// Each factor's name with its level.
Json levels_json(const Dataset& data, const Dataset::Columns& factors,
                 const std::vector<Dataset::Cell>& levels);

AnalysisResult find_means(const Dataset& data, const Dataset::Columns& factors,
                          const Dataset::Columns& responses);
AnalysisResult find_effects(const Dataset& data, const Dataset::Columns& factors,
                            std::size_t response);

/// A column of times.
struct TimeColumn {
  std::size_t index = 0;
  double seconds = 1;  ///< For each of its units.
};

/// Which columns make up curves of throughput against load.
struct CurveColumns {
  Dataset::Columns others;  ///< A curve for each of their combinations.
  std::size_t load = 0;
  std::size_t throughput = 0;
  std::optional<TimeColumn> response;
  std::optional<TimeColumn> think_time;
  double fixed_think_time = 0;  ///< Seconds, where there is no such column.
  bool is_closed_loop = true;
};

AnalysisResult find_knees(const Dataset& data, const CurveColumns& columns);
/// Each curve beside what queueing models predict.
AnalysisResult find_model_fits(const Dataset& data, const CurveColumns& columns);
/// The interactive law on each row.
AnalysisResult find_law_gaps(const Dataset& data, const CurveColumns& columns);
/// Whether the columns drift from the first rows to the last.
AnalysisResult find_drifts(const Dataset& data, const Dataset::Columns& responses);

// Calculators. Times are in seconds.
AnalysisResult describe_open_queue(double arrival_rate, double service_time, std::uint64_t servers);
AnalysisResult describe_closed_network(const std::vector<std::string>& names,
                                       const std::vector<Station>& stations, double think_time,
                                       std::uint64_t clients);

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
