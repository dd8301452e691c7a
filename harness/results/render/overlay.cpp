#include <fmt/core.h>

#include <filesystem>

#include "harness/results/render/documents.hpp"
#include "harness/results/render/phrases.hpp"

namespace loadline {
namespace {

/// A search's dots become one line by load; a sweep's lines stay as they are.
Chart as_lines(Chart chart) {
  const auto path = std::ranges::find(chart.series, "path", &Chart::Series::style);
  if (path == chart.series.end()) return chart;
  Chart::Series line{"", "marked", path->points};
  std::ranges::stable_sort(line.points, {}, &Chart::Point::x);
  chart.series = {line};
  std::erase_if(chart.marks, [](const Chart::Mark& mark) { return mark.is_on_x; });
  return chart;
}

std::vector<Chart> charts_of(const ChartedReport& each) {
  std::vector<Chart> charts;
  for (const Block& block : overview_of(each.report).blocks) {
    const auto* chart = std::get_if<Chart>(&block);
    if (chart != nullptr && std::ranges::count(chart->series, "bars", &Chart::Series::style) == 0)
      charts.push_back(as_lines(*chart));
  }
  if (const std::optional<std::size_t> trial = each.report.deciding_trial())
    std::ranges::copy(each.charts_to_overlay.at(*trial), std::back_inserter(charts));
  return charts;
}

/// Charts are joined only where they show the same thing along the same axis.
void join_chart(Chart chart, const std::string& label, std::vector<Chart>& all) {
  for (Chart::Series& line : chart.series)
    line.name = chart.series.size() == 1 ? label : label + ": " + line.name;
  const auto same = std::ranges::find_if(all, [&](const Chart& other) {
    return other.title == chart.title && other.x.label == chart.x.label &&
           other.x.names == chart.x.names;
  });
  if (same == all.end()) {
    all.push_back(std::move(chart));
    return;
  }
  std::ranges::move(chart.series, std::back_inserter(same->series));
  same->y.is_log = same->y.is_log || chart.y.is_log;
  for (const Chart::Mark& mark : chart.marks) {
    const auto is_it = [&](const Chart::Mark& other) {
      return other.label == mark.label && std::abs(other.value - mark.value) <= 0.02 * mark.value;
    };
    if (std::ranges::none_of(same->marks, is_it)) same->marks.push_back(mark);
  }
}

}  // namespace

std::string label_of(const Report& report, const std::vector<ChartedReport>& among) {
  const auto name = [](const Report& each) { return each.name; };
  const auto stem = [](const Report& each) {
    return std::filesystem::path(each.path).stem().string();
  };
  const auto tells_apart = [&](const auto& text_of) {
    return std::ranges::count_if(among, [&](const ChartedReport& other) {
             return text_of(other.report) == text_of(report);
           }) == 1;
  };
  return tells_apart(name) ? name(report) : tells_apart(stem) ? stem(report) : report.path;
}

Document overlay_of(const std::vector<ChartedReport>& reports) {
  Table figures{"llrrrrr", {{"report", "verdict", "ok/s", "failed", "p50", "p99", "p99.9"}}};
  Table answers{"ll", {{"report", "answer"}}};
  std::vector<Chart> charts;
  for (const ChartedReport& each : reports) {
    const std::string label = label_of(each.report, reports);
    answers.add({label, each.report.summary});
    for (Chart& chart : charts_of(each)) join_chart(std::move(chart), label, charts);
    const std::optional<std::size_t> index = each.report.deciding_trial();
    if (!index) continue;
    const TrialResult& trial = each.report.trials[*index];
    const Spread& times = trial.total.latency_us;
    figures.add({label, name_of(trial.verdict),
                 figure_text(round_to_digits(trial.throughput_per_s, 4)),
                 count_text(trial.total.counts.failed()), figure_text(times.p50, Measure::kTime),
                 figure_text(times.p99, Measure::kTime), figure_text(times.p999, Measure::kTime)});
  }
  Document page{{answers}};
  for (Chart& chart : charts) page.add(std::move(chart));
  page.add_if_filled(figures);
  return page;
}

}  // namespace loadline
