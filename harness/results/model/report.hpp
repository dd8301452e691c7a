#pragma once

#include "core/search/paired_comparison.hpp"
#include "core/search/peak.hpp"
#include "harness/results/model/trial_result.hpp"

namespace loadline {

inline constexpr std::uint64_t kSchemaVersion = 1;

enum class ReportKind : std::uint8_t { kRun, kSearch, kSweep, kVersus };
LOADLINE_NAMES(ReportKind, "run", "search", "sweep", "versus")

/// How one run of a sweep ended: as a trial's Verdict, as a search's Peak::Outcome, or in an error.
enum class RunOutcome : std::uint8_t {
  kPass,
  kFail,
  kInvalid,
  kFound,
  kNonePasses,
  kAboveRange,
  kGeneratorLimited,
  kIncomplete,
  kUnstable,
  kError
};
LOADLINE_NAMES(RunOutcome, "pass", "fail", "invalid", "found", "none_passes", "above_range",
               "generator_limited", "incomplete", "unstable", "error")

template <class VerdictOrOutcome>
RunOutcome run_outcome(VerdictOrOutcome value) {
  return value_named<RunOutcome>(name_of(value)).value_or(RunOutcome::kError);
}

struct PeakResult {
  Peak::Outcome outcome = Peak::Outcome::kIncomplete;
  Estimate load;
  SearchPlan::Vary vary = SearchPlan::Vary::kRate;
  bool confirmed = false;
  std::optional<std::string> stop_reason;
  std::optional<Peak::Limit> limited_by{};
  std::vector<Peak::Note> notes{};
  std::optional<double> recovers_at{};
};
LOADLINE_FIELDS(PeakResult, outcome, flat_load, vary, confirmed, stop_reason, limited_by_, notes_,
                recovers_at_)

/// B over A.
struct RatioResult {
  double ratio = kUnknown;
  double low = kUnknown;
  double high = kUnknown;
  PairedComparison::Outcome outcome = PairedComparison::Outcome::kUndecided;
};
LOADLINE_FIELDS(RatioResult, ratio, low, high, outcome)

/// What `versus` found of B against A.
struct ComparisonResult {
  PairedComparison::Outcome outcome = PairedComparison::Outcome::kUndecided;
  std::uint64_t pairs = 0;
  std::uint64_t dropped_pairs = 0;  ///< In which a side could not be measured.
  double tolerance = 0;
  ReportKind each = ReportKind::kRun;
  ByName<RatioResult> figures;
  std::optional<std::string> stop_reason;
  Json spec_b;  ///< The report's own spec is A's.
};
LOADLINE_FIELDS(ComparisonResult, outcome, pairs, dropped_pairs, tolerance, each, figures,
                stop_reason, spec_b)

/// One repetition of one cell.
struct RunResult {
  std::uint64_t repetition = 0;
  RunOutcome outcome = RunOutcome::kIncomplete;
  std::vector<std::size_t> trials;  ///< Indices into the report's.
  std::optional<PeakResult> peak;
  std::optional<std::string> error;
};
LOADLINE_FIELDS(RunResult, repetition, outcome, trials, peak, error)

struct CellResult {
  Json factors;  ///< Each one's level, by name.
  std::vector<RunResult> runs;
};
LOADLINE_FIELDS(CellResult, factors, runs)

struct SweepFactor {
  std::string name;
  std::vector<Json> levels;
};
LOADLINE_FIELDS(SweepFactor, name, levels)

struct SweepResult {
  std::vector<SweepFactor> factors;
  std::uint64_t repetitions = 0;
  ReportKind each = ReportKind::kRun;
  bool complete = false;
  std::uint64_t missed_cells = 0;
  std::uint64_t unmeasured_cells = 0;
  std::vector<CellResult> cells;

  [[nodiscard]] bool empty() const { return cells.empty(); }
};
LOADLINE_FIELDS(SweepResult, factors, repetitions, each, complete, missed_cells, unmeasured_cells,
                cells)

/// All that a command measured. Every output and analysis takes this.
struct Report {
  std::uint64_t schema_version = kSchemaVersion;
  ReportKind kind = ReportKind::kRun;
  std::string name;
  std::string summary = "The run has not ended.";
  bool interrupted = false;
  std::vector<std::string> warnings;
  std::uint64_t seed = 0;
  std::string arrival_name = "req";
  std::optional<PeakResult> peak;
  std::optional<ComparisonResult> comparison;
  Json spec;  ///< With secrets masked; it can be run.
  Environment environment;
  Json resume;  ///< These three are a sweep's.
  SweepResult sweep;
  Json analysis;
  std::vector<TrialResult> trials;
  std::string path;  ///< The file that it was read from.

  /// "64 clients" or "5,000 req/s".
  [[nodiscard]] std::string load_text(const Load& load) const;
  /// The trial that the answer rests on: a run's own, or a search's last pass at its peak.
  [[nodiscard]] std::optional<std::size_t> deciding_trial() const;
  [[nodiscard]] double peak_load() const { return peak ? peak->load.value : kUnknown; }
};
LOADLINE_FIELDS(Report, schema_version, kind, name, summary, interrupted, warnings, seed,
                arrival_name_, peak_, comparison_, spec, environment, resume_, sweep_, analysis_,
                trials, hidden_path)

std::string load_text(const Load& load, const std::string& arrival_name);

/// The latencies of a trial's operation, or of all for "". Each is the middle of its bucket, in
/// nanoseconds, with its count; in rising order.
using Latencies = std::vector<std::pair<double, std::uint64_t>>;
Latencies latencies_of(const TrialResult& trial, const std::string& operation);

}  // namespace loadline
