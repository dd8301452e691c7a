#include "harness/run/sweep_state.hpp"

#include "core/base/secrets.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/json/fields_json.hpp"
#include "harness/results/render/phrases.hpp"

namespace loadline {
namespace {

/// How many cells had most of their repetitions end in one of these ways.
std::uint64_t cells_that_mostly(const SweepResult& sweep, const std::vector<RunOutcome>& outcomes) {
  return static_cast<std::uint64_t>(std::ranges::count_if(sweep.cells, [&](const CellResult& cell) {
    const auto count = std::ranges::count_if(cell.runs, [&](const RunResult& run) {
      return std::ranges::count(outcomes, run.outcome) > 0;
    });
    return 2 * static_cast<std::uint64_t>(count) > sweep.repetitions;
  }));
}

}  // namespace

SweepState::SweepState(const SweepDesign& design, Journal& journal, Report& report)
    : design_(design), journal_(journal), report_(report) {
  journal.for_each_record([this](const Json& record) { take(record); });
}

void SweepState::add_trial(const SweepDesign::Run& run, const TrialResult& trial) {
  Json json = json_of(trial);
  json.update({{"factors", design_.cells[run.cell].levels}, {"repetition", run.repetition}});
  write(run, {{"trial", json}, {"search", json_of(trial.search)}});
}

void SweepState::add_peak(const SweepDesign::Run& run, const SearchResult& result) {
  write(run, {{"peak", json_of(result.peak)},
              {"warning", result.warnings.empty() ? Json() : Json(join(result.warnings, " "))}});
}

void SweepState::add_error(const SweepDesign::Run& run, const std::string& error) {
  write(run, {{"error", masked(error)}});
}

void SweepState::write(const SweepDesign::Run& run, const Json& record) {
  Json whole{{"cell", run.cell}, {"repetition", run.repetition}};
  whole.update(record);
  journal_.append(whole);
  take(whole);
}

void SweepState::take(const Json& record) {
  const std::size_t cell = record.at("cell");
  require_json(cell < design_.cells.size(), "a cell", record.at("cell"));
  Entry& entry = entries_[{cell, record.at("repetition")}];
  RunResult& run = entry.result;
  run.repetition = record.at("repetition");
  run.error.reset();
  read_json(field(record, "error"), run.error);
  read_json(field(record, "peak"), run.peak);
  read_json(field(record, "warning"), entry.warning);
  run.outcome = run.error  ? RunOutcome::kError
                : run.peak ? run_outcome(run.peak->outcome)
                           : RunOutcome::kIncomplete;
  entry.is_done = !run.error && (run.peak || !design_.searches);
  if (!record.contains("trial")) return;
  run.trials.push_back(report_.trials.size());
  TrialResult& trial = report_.trials.emplace_back();
  read_json(record["trial"], trial);
  trial.factors = design_.cells[cell].levels;  // an older journal may show a secret
  if (design_.searches) read_json(record.at("search"), trial.search);
  if (!design_.searches) run.outcome = run_outcome(trial.verdict);
}

void SweepState::conclude() {
  using enum RunOutcome;
  SweepResult& sweep = report_.sweep = design_.description();
  std::size_t done = 0;
  for (const auto& [run, entry] : entries_) {
    if (entry.result.repetition == 0) continue;
    CellResult& cell = sweep.cells[run.first];
    cell.runs.push_back(entry.result);
    done += entry.is_done ? 1 : 0;
    if (const auto& text = entry.result.error ? entry.result.error : entry.warning)
      report_.warnings.push_back(
          fmt::format("{}, repetition {}: {}", levels_text(cell.factors), run.second, *text));
  }
  const std::uint64_t measured =
      cells_that_mostly(sweep, {kPass, kFound, kAboveRange, kFail, kNonePasses});
  sweep.complete = done == sweep.cells.size() * sweep.repetitions;
  sweep.missed_cells = measured - cells_that_mostly(sweep, {kPass, kFound, kAboveRange});
  sweep.unmeasured_cells = sweep.cells.size() - measured;
  report_.analysis = analyse_sweep(report_).json;
  report_.summary = sweep_sentence(report_);
}

}  // namespace loadline
