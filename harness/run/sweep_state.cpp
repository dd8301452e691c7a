#include "harness/run/sweep_state.hpp"

#include <fmt/core.h>

#include "core/base/secrets.hpp"
#include "harness/results/analysis/report_analyses.hpp"

namespace loadline {
namespace {

Json lesson_json(const SearchObservation& lesson) {
  const TrialOutcome& seen = lesson.observation;
  return {{"load", lesson.step.load},
          {"too_close", seen.too_close},
          {"overloaded", seen.overloaded},
          {"took_ns", seen.took}};
}

SearchObservation lesson_from(const Json& kept, const Json& trial) {
  using Purpose = SearchStep::Purpose;
  SearchObservation lesson{
      {kept.at("load")},
      {Verdict::kInvalid, kept.at("too_close"), kept.at("overloaded"), kept.at("took_ns")}};
  for (const Purpose purpose : {Purpose::kBisect, Purpose::kRepeat, Purpose::kConfirm}) {
    if (trial.at("purpose") == name_of(purpose)) lesson.step.purpose = purpose;
  }
  for (const Verdict verdict : {Verdict::kPass, Verdict::kFail}) {
    if (trial.at("verdict") == name_of(verdict)) lesson.observation.verdict = verdict;
  }
  if (field(trial, "load/nominal_rate").is_number()) lesson.offered = load_of(trial);
  return lesson;
}

/// Whether most of the cell's repetitions ended in one of these ways.
bool mostly(const Json& cell, std::uint64_t repetitions,
            std::initializer_list<const char*> outcomes) {
  const auto count = std::ranges::count_if(cell.at("runs"), [&](const Json& run) {
    return std::ranges::any_of(outcomes,
                               [&](const char* outcome) { return run.at("outcome") == outcome; });
  });
  return 2 * static_cast<std::uint64_t>(count) > repetitions;
}

std::string best_cell_sentence(const Json& means, bool has_peaks) {
  const std::string path = has_peaks ? "means/peak" : "means/throughput_per_s";
  const auto [least, most] = std::ranges::minmax_element(
      means, {}, [&](const Json& cell) { return estimate_in(cell, path).value; });
  const auto cell_text = [&](const Json& cell) {
    return estimate_text(estimate_in(cell, path), Measure::kNumber) +
           (has_peaks ? "" : " a second") +
           (cell.at("factors").empty() ? "" : " at " + levels_text(cell.at("factors")));
  };
  const char* figure = has_peaks ? "The peak" : "Throughput";
  if (means.size() == 1) return fmt::format("{} is {}.", figure, cell_text(*most));
  return fmt::format("{} ranges from {} to {}.", figure, cell_text(*least), cell_text(*most));
}

std::string sweep_sentence(const Json& head) {
  const Json& sweep = head.at("sweep");
  const Json& means = field(head, "analysis/means");
  std::string text = means.empty() ? "No cell gave a figure."
                                   : best_cell_sentence(means, sweep.at("each") == "search");
  for (const auto& [key, what] : {std::pair{"missed_cells", "missed the QoS"},
                                  {"unmeasured_cells", "could not be measured"}}) {
    if (sweep.at(key) > 0)
      text +=
          fmt::format(" {} of {} cells {}.", sweep.at(key).dump(), sweep.at("cells").size(), what);
  }
  return sweep.at("complete") == true ? text : "The sweep is not complete. " + text;
}

}  // namespace

SweepState::SweepState(const SweepDesign& design, Journal& journal)
    : design_(design), journal_(journal) {
  journal.for_each_record([this](Json& record) { take(record); });
}

bool SweepState::is_complete() const {
  const auto done =
      std::ranges::count_if(entries_, [](const auto& each) { return each.second.is_done(); });
  return static_cast<std::size_t>(done) == design_.cells.size() * design_.repetitions;
}

void SweepState::add_trial(const SweepDesign::Run& run, Json trial,
                           const SearchObservation* lesson) {
  trial.update({{"factors", design_.cells[run.cell].levels}, {"repetition", run.repetition}});
  write(run, {{"trial", std::move(trial)},
              {"search", lesson != nullptr ? lesson_json(*lesson) : Json()}});
}

void SweepState::add_peak(const SweepDesign::Run& run, Json peak) {
  write(run, {{"peak", std::move(peak)}});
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

void SweepState::take(Json& record) {
  Entry& entry = entries_[{record.at("cell"), record.at("repetition")}];
  entry.error = record.value("error", "");
  entry.outcome = record.contains("error") ? "error" : "";
  if (record.contains("peak")) entry.outcome = (entry.peak = record["peak"]).at("outcome");
  if (!record.contains("trial")) return;
  Json& trial = record["trial"];
  trial["factors"] =
      design_.cells.at(record.at("cell")).levels;  // an older journal may show secrets
  if (design_.searches) entry.lessons.push_back(lesson_from(record.at("search"), trial));
  if (!design_.searches) entry.outcome = trial.at("verdict");
  entry.trials.push_back(trial_texts_.size());
  trial_texts_.push_back(json_text(trial, 2));
  report_.trials.push_back(without_bulk(std::move(trial)));
}

Json SweepState::cells_json() const {
  Json cells = Json::array();
  for (const SweepDesign::Cell& cell : design_.cells)
    cells.push_back({{"factors", cell.levels}, {"runs", Json::array()}});
  for (const auto& [run, entry] : entries_) {
    if (entry.outcome.empty() && entry.trials.empty()) continue;
    cells.at(run.first)["runs"].push_back(
        {{"repetition", run.second},
         {"outcome", entry.outcome.empty() ? "incomplete" : entry.outcome},
         {"trials", entry.trials},
         {"peak", entry.peak},
         {"error", entry.error.empty() ? Json() : Json(entry.error)}});
  }
  return cells;
}

const StoredReport& SweepState::conclude(Json head) {
  Json sweep = design_.description();
  const Json cells = cells_json();
  const auto count_cells = [&](std::initializer_list<const char*> outcomes) {
    return static_cast<std::size_t>(std::ranges::count_if(
        cells, [&](const Json& cell) { return mostly(cell, design_.repetitions, outcomes); }));
  };
  const std::size_t measured = count_cells({"pass", "found", "above_range", "fail", "none_passes"});
  sweep.update({{"complete", is_complete()},
                {"missed_cells", measured - count_cells({"pass", "found", "above_range"})},
                {"unmeasured_cells", cells.size() - measured},
                {"cells", cells}});
  for (const auto& [run, entry] : entries_) {
    if (entry.error.empty()) continue;
    head["warnings"].push_back(fmt::format("{}, repetition {}: {}",
                                           levels_text(design_.cells.at(run.first).levels),
                                           run.second, entry.error));
  }
  head["sweep"] = sweep;
  report_.head = std::move(head);
  report_.head["analysis"] = analyse_sweep(report_).json;
  report_.head["summary"] = sweep_sentence(report_.head);
  return report_;
}

}  // namespace loadline
