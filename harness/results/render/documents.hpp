#pragma once

#include "harness/results/json/json.hpp"
#include "harness/results/model/document.hpp"

namespace loadline {

Table rules_table(const TrialResult& trial);
Table recoveries_table(const TrialResult& trial);
/// The counts and latencies of its operations, servers and stages.
Document trial_requests(const TrialResult& trial);
/// What `run` ends with: the operations, the QoS, the plugin's figures, and remarks.
Document trial_summary(const Report& report, const TrialResult& trial);
/// That, with the verdict and the tables of detail.
Document trial_details(const Report& report, const TrialResult& trial);
/// The latencies' distribution and the timelines. The first is the one that tells most.
Document trial_charts(const TrialResult& trial);
/// Those by which trials of several reports are compared. Each has one line.
std::vector<Chart> charts_to_overlay(const TrialResult& trial);

/// Keeps at most `most` of each line's points: the lowest and the highest of each stretch.
void thin_out(Document& document, std::size_t most);

/// Of the lightest load that missed above a search's peak; where the server set the peak, that it
/// failed. Null if there is none.
const TrialResult* first_miss(const Report& report);
/// What `search` ends with: the loads around the answer, and remarks.
Document search_summary(const Report& report);
/// What a report says as a whole, below its answer.
Document overview_of(const Report& report);
/// What goes first on a page, and into a summary.
struct ReportAnswer {
  struct KeyFigure {
    std::string name;
    std::string value;
    std::string interval{};  ///< May be empty.
    std::optional<bool> is_met{};
  };

  Verdict verdict = Verdict::kInvalid;  ///< As the exit code had it.
  std::vector<KeyFigure> figures;
  std::vector<Finding> findings;  ///< Those that decided come first.
};
ReportAnswer answer_of(const Report& report);

/// A report with the charts that its trials gave while it was read.
struct ChartedReport {
  Report report;
  std::vector<Document> trial_charts;
  std::vector<std::vector<Chart>> charts_to_overlay;  ///< These two are by trial.
};
/// The trials' charts are made while the file is read, since the report then drops their series.
/// The more trials there are, the fewer points each line keeps. Throws InputError.
ChartedReport read_with_charts(const std::string& path, bool needs_charts, bool needs_overlay);
/// Several reports side by side: a table of their answers, and charts with a line for each.
Document overlay_of(const std::vector<ChartedReport>& reports);
/// Its name, or its file's if another of them has that name.
std::string label_of(const Report& report, const std::vector<ChartedReport>& among);

/// The spec and the machine.
Document provenance_of(const Report& report);

}  // namespace loadline
