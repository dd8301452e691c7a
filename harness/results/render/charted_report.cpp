#include "harness/results/json/report_file.hpp"
#include "harness/results/render/documents.hpp"

namespace loadline {

ChartedReport read_with_charts(const std::string& path, bool needs_charts, bool needs_overlay) {
  constexpr std::size_t kPointsInAllTrials = 12'000;
  constexpr std::size_t kFewestPoints = 24;
  ChartedReport charted;
  std::vector<Document>& charts = charted.trial_charts;
  std::size_t most_points = 600;
  charted.report = read_report(path, [&](const TrialResult& trial) {
    // Only a run and a search have one trial that stands for them.
    if (needs_overlay)
      charted.charts_to_overlay.push_back(trial.repetition ? std::vector<Chart>()
                                                           : charts_to_overlay(trial));
    if (!needs_charts) return;
    thin_out(charts.emplace_back(trial_charts(trial)), most_points);
    if (most_points == kFewestPoints || charts.size() * most_points <= kPointsInAllTrials) return;
    most_points = std::max(most_points / 2, kFewestPoints);
    for (Document& earlier : charts) thin_out(earlier, most_points);
  });
  return charted;
}

}  // namespace loadline
