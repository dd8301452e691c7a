#include <fmt/core.h>

#include <cmath>
#include <set>

#include "harness/results/render/trial_pages.hpp"

namespace loadline {
namespace {

constexpr std::size_t kMostLines = 8;

/// A limit on all operations' latency that a line can show.
void mark_limits(const Json& trial, Chart& chart) {
  for (const Json& rule : field(trial, "qos")) {
    const std::string text = text_in(rule, "rule");
    if (field(rule, "unit") == "us" && text.starts_with('p') &&
        std::isdigit(static_cast<unsigned char>(text[1])) != 0) {
      chart.marks.push_back({text, number_in(rule, "limit")});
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

/// Builds charts of the timeline's figures.
class Timelines {
 public:
  /// `owner` is a trial or one of its ranks, and `place` ends each title.
  Timelines(const Json& owner, Document& page, std::string place = "")
      : points_(field(owner, "timeline")), page_(page), place_(std::move(place)) {}

  /// `lines` calls its second argument with each name and value of a point.
  template <class Lines>
  Chart* add(const char* title, const char* label, Measure measure, Lines lines) {
    Chart chart{title + place_, {"seconds into the window"}, {label, measure}};
    bool has_values = false;
    for (const Json& point : points_) {
      const double middle = number_in(point, "start_s") + number_in(point, "duration_s") / 2;
      lines(point, [&](const std::string& name, double value) {
        if (std::isnan(value)) return;
        has_values = has_values || value != 0;
        chart.series_named(name, points_.size() < 20 ? "marked" : "line")
            .points.push_back({middle, value});
      });
    }
    if (!has_values) return nullptr;
    keep_highest_lines(chart);
    page_.add(std::move(chart));
    return &std::get<Chart>(page_.blocks.back());
  }

  /// A line for each member of the host's `group` and each of `figures`: a path, and what it adds
  /// to the name.
  void add_each(const char* title, const char* label, Measure measure, const char* group,
                const std::vector<std::pair<const char*, const char*>>& figures) {
    const std::string prefix = group == std::string_view("cpus") ? "CPU " : "";
    add(title, label, measure, [&](const Json& point, const auto& take) {
      for (const auto& [name, member] : field(field(point, "host"), group).items()) {
        for (const auto& [path, suffix] : figures)
          take(prefix + name + suffix, number_in(member, path));
      }
    });
  }

 private:
  static void keep_highest_lines(Chart& chart) {
    if (chart.series.size() <= kMostLines) return;
    chart.title += fmt::format(": the highest {} of {}", kMostLines, chart.series.size());
    std::ranges::stable_sort(chart.series, std::greater{}, [](const Chart::Series& line) {
      return std::ranges::max(line.points, {}, &Chart::Point::y).y;
    });
    chart.series.resize(kMostLines);
  }

  const Json& points_;
  Document& page_;
  std::string place_;
};

void add_host_timelines(Timelines& timelines) {
  timelines.add_each("CPU of each core", "busy", Measure::kShare, "cpus", {{"busy", ""}});
  timelines.add_each("CPU of each service", "cores", Measure::kNumber, "services",
                     {{"cpu_cores", ""}});
  timelines.add_each("I/O wait and steal", "share of the time", Measure::kShare, "cpus",
                     {{"io_wait", " I/O wait"}, {"steal", " steal"}});
  timelines.add_each("Interrupts", "a second", Measure::kNumber, "cpus",
                     {{"interrupts_per_s", ""}});
  timelines.add("Memory", "in use", Measure::kBytes, [](const Json& point, const auto& take) {
    take("the machine", number_in(point, "host/memory_used_bytes"));
    for (const auto& [name, service] : field(point, "host/services").items())
      take(name, number_in(service, "memory_bytes"));
  });
  timelines.add_each("Network", "traffic", Measure::kByteRate, "links",
                     {{"received_bytes_per_s", " in"}, {"sent_bytes_per_s", " out"}});
  timelines.add_each("Disks", "traffic", Measure::kByteRate, "disks",
                     {{"read_bytes_per_s", " read"}, {"written_bytes_per_s", " written"}});
  timelines.add_each("Instructions per cycle", "IPC", Measure::kNumber, "services",
                     {{"hardware/instructions_per_cycle", ""}});
}

/// A chart for each figure, which those named FIGURE.GROUP share.
void add_services_own_timelines(const Json& trial, Timelines& timelines) {
  const auto stem = [](const std::string& name) { return name.substr(0, name.find('.')); };
  for (const auto& service : field(trial, "host/services").items()) {
    std::set<std::string> stems;
    for (const auto& figure : field(service.value(), "figures").items())
      stems.insert(stem(figure.key()));
    for (const std::string& name : stems) {
      if (name.ends_with("_servers")) continue;
      const Json::json_pointer place =
          Json::json_pointer("/host/services") / service.key() / "figures";
      timelines.add(fmt::format("{}: {}", service.key(), name).c_str(), name.c_str(),
                    measure_named(name), [&](const Json& point, const auto& take) {
                      if (!point.contains(place)) return;
                      for (const auto& [figure, value] : point.at(place).items()) {
                        if (stem(figure) == name) take(figure, number_in(value));
                      }
                    });
    }
  }
}

}  // namespace

Document trial_charts(const Json& trial) {
  Document page;
  if (const Latencies all = latencies_of(trial, ""); !all.empty()) {
    Chart percentiles{"Latency by percentile",
                      {"percentile", Measure::kPercentile, true},
                      {"latency", Measure::kTime, true}};
    add_percentile_line(percentiles, "all", all);
    const Json& operations = trial.at("operations");
    if (operations.size() > 1 && operations.size() < kMostLines) {
      for (const auto& [name, operation] : operations.items())
        add_percentile_line(percentiles, name == "all" ? "all (operation)" : name,
                            latencies_of(trial, name));
    }
    mark_limits(trial, percentiles);
    page.add(percentiles);
    page.add(histogram_chart(all));
  }
  Timelines timelines(trial, page);
  timelines.add("Throughput", "a second", Measure::kNumber,
                [](const Json& point, const auto& take) {
                  take("succeeded", number_in(point, "throughput_per_s"));
                  take("failed", (number_in(point, "scheduled") - number_in(point, "ok")) /
                                     number_in(point, "duration_s"));
                });
  Chart* latency =
      timelines.add("Latency", "latency", Measure::kTime, [](const Json& point, const auto& take) {
        for (const std::string figure : {"p50", "p95", "p99"})
          take(figure, number_in(point, figure + "_us"));
      });
  if (latency != nullptr) {
    latency->y.is_log = true;
    mark_limits(trial, *latency);
  }
  add_host_timelines(timelines);
  for (const Json& rank : field(trial, "ranks")) {
    Timelines its_own(rank, page, " on " + text_in(rank, "host_name"));
    add_host_timelines(its_own);
  }
  add_services_own_timelines(trial, timelines);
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
