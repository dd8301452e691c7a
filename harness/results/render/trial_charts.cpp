#include <fmt/core.h>

#include <cmath>

#include "core/base/text.hpp"
#include "harness/results/render/documents.hpp"

namespace loadline {
namespace {

constexpr std::size_t kMostLines = 8;
constexpr const char* kTimeAxis = "seconds into the window";

/// A limit on all operations' latency that a line can show.
void mark_limits(const TrialResult& trial, Chart& chart) {
  for (const QosResult& each : trial.qos) {
    if (each.unit == Unit::kMicroseconds && each.rule.starts_with('p') &&
        std::isdigit(static_cast<unsigned char>(each.rule[1])) != 0)
      chart.marks.push_back({each.rule, each.limit});
  }
}

/// Marks the events and the stages on every chart that runs along the window.
void mark_times(const TrialResult& trial, Document& page) {
  for (Block& block : page.blocks) {
    auto* chart = std::get_if<Chart>(&block);
    if (chart == nullptr || chart->x.label != kTimeAxis) continue;
    for (const EventResult& event : trial.events)
      chart->marks.push_back({event.text, event.at_s, true});
    for (const auto& [name, stage] : trial.stages) {
      if (stage.duration_s > 0) chart->marks.push_back({name, stage.start_s, true, true});
    }
  }
}

/// Along x is 1 / (1 - share), so that the tail is spread out.
void add_percentile_line(Chart& chart, const std::string& name, const Latencies& latencies) {
  constexpr double kStep = 1.25;
  double count = 0;
  for (const auto& [nanos, times] : latencies) count += static_cast<double>(times);
  double seen = 0;
  double next = 1;
  for (const auto& [nanos, times] : latencies) {
    for (seen += static_cast<double>(times); next <= count && (1 - 1 / next) * count <= seen;) {
      chart.series_named(name).points.push_back({next, nanos / 1000});
      next *= kStep;
    }
  }
}

Chart histogram_chart(const Latencies& latencies) {
  constexpr double kBins = 50;
  Chart chart{"Histogram of latencies", {"latency", Measure::kTime, true}, {"requests"}};
  const double least = std::max(1.0, latencies.front().first);
  const double width = std::max(std::log(latencies.back().first / least), 0.05) / kBins * 1.0001;
  std::vector<Chart::Point>& bars = chart.series_named("requests", "bars").points;
  for (int bin = 0; bin < kBins; ++bin)
    bars.push_back({least * std::exp((bin + 0.5) * width) / 1000, 0});
  for (const auto& [nanos, times] : latencies) {
    bars.at(static_cast<std::size_t>(std::log(std::max(nanos, least) / least) / width)).y +=
        static_cast<double>(times);
  }
  return chart;
}

/// Gathers the lines of one chart over the window.
class Timeline {
 public:
  Timeline(std::string title, std::string label, Measure measure)
      : chart{std::move(title), {kTimeAxis}, {std::move(label), measure}} {}

  template <class Point>
  void add(const Point& point, const std::string& name, double value) {
    if (std::isnan(value)) return;
    has_values_ = has_values_ || value != 0;
    chart.series_named(name).points.push_back({point.start_s + point.duration_s / 2, value});
  }

  /// A chart of zeros is left out; one of many lines keeps the highest.
  void add_to(Document& page, const std::string& host_name = "") {
    if (!has_values_) return;
    if (!host_name.empty()) chart.title += " on " + host_name;
    for (Chart::Series& line : chart.series)
      line.style = line.points.size() < 20 ? "marked" : "line";
    if (chart.series.size() > kMostLines) {
      chart.title += fmt::format(": the highest {} of {}", kMostLines, chart.series.size());
      std::ranges::stable_sort(chart.series, std::greater{}, [](const Chart::Series& line) {
        return std::ranges::max(line.points, {}, &Chart::Point::y).y;
      });
      chart.series.resize(kMostLines);
    }
    page.add(std::move(chart));
  }

  Chart chart;

 private:
  bool has_values_ = false;
};

const HostFigures* host_of(const HostSpan& span) { return &span.host; }
const HostFigures* host_of(const TimelineResult& point) {
  return point.host ? &*point.host : nullptr;
}

template <class Point>
void add_host_timelines(const std::vector<Point>& points, const std::string& host_name,
                        Document& page) {
  Timeline cores("CPU of each core", "busy", Measure::kShare);
  Timeline services("CPU of each service", "cores", Measure::kNumber);
  Timeline waits("I/O wait and steal", "share of the time", Measure::kShare);
  Timeline interrupts("Interrupts", "a second", Measure::kNumber);
  Timeline memory("Memory", "in use", Measure::kBytes);
  Timeline network("Network", "traffic", Measure::kByteRate);
  Timeline disks("Disks", "traffic", Measure::kByteRate);
  Timeline cycles("Instructions per cycle", "IPC", Measure::kNumber);
  for (const Point& point : points) {
    const HostFigures* host = host_of(point);
    if (host == nullptr) continue;
    for (const auto& [number, cpu] : host->cpus) {
      const std::string name = fmt::format("CPU {}", number);
      cores.add(point, name, cpu.busy);
      waits.add(point, name + " I/O wait", cpu.io_wait);
      waits.add(point, name + " steal", cpu.steal);
      interrupts.add(point, name, cpu.interrupts);
    }
    memory.add(point, "the machine", host->memory_used);
    for (const auto& [name, service] : host->services) {
      services.add(point, name, service.cpu);
      memory.add(point, name, service.memory);
      const auto ratio = service.hardware.find("instructions_per_cycle");
      if (ratio != service.hardware.end()) cycles.add(point, name, ratio->second);
    }
    for (const auto& [name, link] : host->links) {
      network.add(point, name + " in", link.bytes_received);
      network.add(point, name + " out", link.bytes_sent);
    }
    for (const auto& [name, disk] : host->disks) {
      disks.add(point, name + " read", disk.bytes_read);
      disks.add(point, name + " written", disk.bytes_written);
    }
  }
  for (Timeline* each :
       {&cores, &services, &waits, &interrupts, &memory, &network, &disks, &cycles})
    each->add_to(page, host_name);
}

/// A chart for each figure, which those named FIGURE.GROUP share.
void add_services_own_timelines(const TrialResult& trial, Document& page) {
  std::map<std::string, Timeline> timelines;
  for (const TimelineResult& point : trial.timeline) {
    if (!point.host) continue;
    for (const auto& [name, service] : point.host->services) {
      for (const auto& [figure, value] : service.own) {
        const std::string stem = figure.substr(0, figure.find('.'));
        const std::string title = fmt::format("{}: {}", name, stem);
        if (!stem.ends_with("_servers"))
          timelines.try_emplace(title, title, stem, measure_named(stem))
              .first->second.add(point, figure, value);
      }
    }
  }
  for (auto& [title, timeline] : timelines) timeline.add_to(page);
}

/// `values` has one for each point of the trial's timeline.
template <class Values, class Convert>
void add_series(const TrialResult& trial, Timeline& timeline, const std::string& name,
                const Values& values, Convert convert) {
  for (std::size_t index = 0; index < std::min(values.size(), trial.timeline.size()); ++index)
    timeline.add(trial.timeline[index], name,
                 convert(static_cast<double>(values[index]), trial.timeline[index].duration_s));
}

/// For each server, and for each of the plugin's metrics. Those named FIGURE.GROUP share a chart.
void add_part_timelines(const TrialResult& trial, Document& page) {
  const auto as_it_is = [](double value, double /*seconds*/) { return value; };
  Timeline served("Throughput of each server", "a second", Measure::kNumber);
  Timeline failed("Failures of each server", "a second", Measure::kNumber);
  Timeline times("Service time of each server", "mean", Measure::kTime);
  for (const ServerResult& server : trial.servers) {
    add_series(trial, served, server.name, server.timeline.ok, std::divides());
    add_series(trial, failed, server.name, server.timeline.failed, std::divides());
    add_series(trial, times, server.name, server.timeline.mean_us, as_it_is);
  }
  for (Timeline* each : {&served, &failed, &times}) each->add_to(page);
  std::map<std::string, Timeline> metrics;
  for (const auto& [name, metric] : trial.metrics) {
    const std::string stem = name.substr(0, name.find('.'));
    add_series(trial,
               metrics.try_emplace(stem, stem, "mean", measure_of(metric.unit)).first->second, name,
               metric.timeline, as_it_is);
  }
  for (auto& [stem, timeline] : metrics) timeline.add_to(page);
}

/// Of the scenarios, or else of the operations if they are few.
Chart percentiles_chart(const TrialResult& trial, const Latencies& all, bool has_parts) {
  Chart chart{"Latency by percentile",
              {"percentile", Measure::kPercentile, true},
              {"latency", Measure::kTime, true}};
  if (!has_parts || trial.scenarios.empty()) add_percentile_line(chart, "all", all);
  if (!has_parts) return chart;
  for (const auto& [name, scenario] : trial.scenarios) {
    add_percentile_line(chart, name, latencies_of(scenario, ""));
    const std::size_t earlier = chart.marks.size();
    mark_limits(scenario, chart);
    for (Chart::Mark& mark : std::span(chart.marks).subspan(earlier))
      mark.label = name + ": " + mark.label;
  }
  const ByName<OperationResult>& operations = trial.operations;
  if (trial.scenarios.empty() && operations.size() > 1 && operations.size() < kMostLines) {
    for (const auto& [name, operation] : operations)
      add_percentile_line(chart, name == "all" ? "all (operation)" : name,
                          latencies_of(trial, name));
  }
  mark_limits(trial, chart);
  return chart;
}

/// `scenario` is empty for the whole trial. Where requests failed, the throughput comes first.
void add_request_timelines(const TrialResult& trial, const std::string& scenario, Document& page) {
  const std::string suffix = scenario.empty() ? "" : " of " + scenario;
  Timeline throughput("Throughput" + suffix, "a second", Measure::kNumber);
  Timeline latency("Latency" + suffix, "latency", Measure::kTime);
  for (const TimelineResult& point : trial.timeline) {
    throughput.add(point, "succeeded", point.throughput_per_s);
    throughput.add(point, "failed", static_cast<double>(point.counts.failed()) / point.duration_s);
    latency.add(point, "p50", point.p50_us);
    latency.add(point, "p95", point.p95_us);
    latency.add(point, "p99", point.p99_us);
  }
  latency.chart.y.is_log = true;
  mark_limits(trial, latency.chart);
  const bool has_failures = trial.total.counts.failed() > 0;
  (has_failures ? throughput : latency).add_to(page);
  (has_failures ? latency : throughput).add_to(page);
}

}  // namespace

std::vector<Chart> charts_to_overlay(const TrialResult& trial) {
  Document page{{percentiles_chart(trial, latencies_of(trial, ""), false)}};
  Timeline throughput("Throughput over the window", "successful requests/s", Measure::kNumber);
  Timeline latency("Latency over the window, 99th percentile", "latency", Measure::kTime);
  for (const TimelineResult& point : trial.timeline) {
    throughput.add(point, "", point.throughput_per_s);
    latency.add(point, "", point.p99_us);
  }
  latency.chart.y.is_log = true;
  throughput.add_to(page);
  latency.add_to(page);
  mark_times(trial, page);
  thin_out(page, 600);
  return collect(page.blocks, [](const Block& block) { return std::get<Chart>(block); });
}

Document trial_charts(const TrialResult& trial) {
  Document timelines;
  if (trial.scenarios.empty()) add_request_timelines(trial, "", timelines);
  for (const auto& [name, scenario] : trial.scenarios)
    add_request_timelines(scenario, name, timelines);
  Document distribution;
  if (const Latencies all = latencies_of(trial, ""); !all.empty())
    distribution = {{percentiles_chart(trial, all, true), histogram_chart(all)}};
  const Counts& counts = trial.total.counts;
  const bool is_about_time =
      !trial.stages.empty() || !trial.events.empty() || 100 * counts.failed() > counts.scheduled;
  Document page = is_about_time ? timelines : distribution;
  page.add(is_about_time ? distribution : timelines);
  add_part_timelines(trial, page);
  add_host_timelines(trial.timeline, "", page);
  for (const RankResult& rank : trial.ranks)
    add_host_timelines(rank.timeline, rank.host_name, page);
  add_services_own_timelines(trial, page);
  mark_times(trial, page);
  return page;
}

void thin_out(Document& document, std::size_t most) {
  for (Block& block : document.blocks) {
    auto* chart = std::get_if<Chart>(&block);
    for (std::size_t line = 0; chart != nullptr && line < chart->series.size(); ++line) {
      std::vector<Chart::Point>& points = chart->series[line].points;
      if (points.size() <= most || chart->series[line].style == "bars") continue;
      std::vector<Chart::Point> kept;
      for (std::size_t stretch = 0; stretch < most / 2; ++stretch) {
        const auto edge = [&](std::size_t index) {
          return points.begin() + static_cast<std::ptrdiff_t>(index * points.size() / (most / 2));
        };
        const auto [low, high] =
            std::ranges::minmax_element(edge(stretch), edge(stretch + 1), {}, &Chart::Point::y);
        kept.insert(kept.end(), {*std::min(low, high), *std::max(low, high)});
      }
      points = std::move(kept);
    }
  }
}

}  // namespace loadline
