#include <fmt/core.h>

#include <cmath>
#include <map>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/inside_models.hpp"

namespace loadline {
namespace {

/// The trials of one cell, or of one load.
struct Repetitions {
  std::string label;
  std::vector<const TrialResult*> trials;
};

std::vector<Repetitions> group_repetitions(const Report& report) {
  const std::vector<CellResult>& cells = report.sweep.cells;
  std::map<std::pair<std::ptrdiff_t, double>, Repetitions> groups;
  for (const TrialResult& trial : report.trials) {
    const auto cell = std::ranges::find(cells, trial.factors, &CellResult::factors);
    Repetitions& group = groups[{std::distance(cells.begin(), cell), trial.load.amount()}];
    group.label = trial_label(report, trial);
    group.trials.push_back(&trial);
  }
  return collect(groups, [](const auto& entry) { return entry.second; });
}

/// The services that hand in what the models need, with each figure's mean over the trials.
std::vector<ServiceInside> insides_of(const std::vector<const TrialResult*>& trials) {
  constexpr std::string_view kSuffix = "_utilisation";
  constexpr double kMostServers = 10'000;
  std::vector<ServiceInside> all;
  for (const auto& service : trials[0]->host.services()) {
    const auto mean = [&](const std::string& figure) {
      double sum = 0;
      for (const TrialResult* trial : trials) {
        const auto same = trial->host.services().find(service.first);
        sum += same != trial->host.services().end() && same->second.own.contains(figure)
                   ? same->second.own.at(figure)
                   : kUnknown;
      }
      return sum / static_cast<double>(trials.size());
    };
    ServiceInside inside{mean("throughput_per_s"), mean("response_time_us") / 1e6};
    for (const auto& [figure, value] : service.second.own) {
      if (!figure.ends_with(kSuffix)) continue;
      const std::string name = figure.substr(0, figure.size() - kSuffix.size());
      const double servers = std::round(mean(name + "_servers"));
      if (servers >= 1 && servers <= kMostServers && mean(figure) > 0)
        inside.parts.push_back({name, mean(figure), static_cast<std::uint64_t>(servers)});
    }
    if (inside.throughput > 0 && inside.response > 0 && !inside.parts.empty())
      all.push_back(inside);
  }
  return all;
}

/// The network's population, if each client of a closed loop has one request at a time there.
std::optional<std::uint64_t> population_of(const TrialResult& trial,
                                           const std::vector<ServiceInside>& insides) {
  constexpr double kMostClients = 100'000;
  constexpr double kTolerance = 0.2;
  double throughput = 0;
  for (const ServiceInside& inside : insides) throughput += inside.throughput;
  const double clients = trial.law ? trial.law->clients : kUnknown;
  const bool is_one_to_one = std::abs(throughput / trial.throughput_per_s - 1) < kTolerance;
  return is_one_to_one && clients <= kMostClients && clients == trial.load.amount()
             ? std::optional(static_cast<std::uint64_t>(clients))
             : std::nullopt;
}

}  // namespace

AnalysisResult find_inside_models(const Report& report) {
  AnalysisResult result{Json::array()};
  Table table{"llrrrrrr",
              {{"", "fullest part", "measured", "M/M/1", "M/M/m", "network", "throughput",
                "the network's"}}};
  Chart chart{"Mean response time inside: models against the measurement",
              {"measured", Measure::kTime, true},
              {"modelled", Measure::kTime, true}};
  for (const Repetitions& group : group_repetitions(report)) {
    const std::vector<ServiceInside> insides = insides_of(group.trials);
    if (insides.empty()) continue;
    const InsideModels models = model_insides(insides, population_of(*group.trials[0], insides));
    double throughput = 0;
    for (const ServiceInside& inside : insides) throughput += inside.throughput;
    Json& json = result.json.emplace_back(
        Json{{"factors", group.trials[0]->factors},
             {"load", group.trials[0]->load.amount()},
             {"fullest", models.fullest.name},
             {"utilisation", tidy(models.fullest.utilisation)},
             {"throughput_per_s", tidy(throughput)},
             {"network_throughput_per_s", tidy(models.network_throughput.value_or(kUnknown))}});
    std::vector<std::string>& row = table.rows.emplace_back(std::vector{
        group.label, fmt::format("{} ({}), {:.0f}%", models.fullest.name, models.fullest.servers,
                                 100 * models.fullest.utilisation)});
    const auto add = [&](const char* key, const char* name, std::optional<double> seconds,
                         const char* otherwise) {
      json[key] = tidy(seconds.value_or(kUnknown) * 1e6);
      row.push_back(seconds ? figure_text(*seconds * 1e6, Measure::kTime) : otherwise);
      if (seconds)
        chart.series_named(name, "marked")
            .points.push_back(
                {models.measured * 1e6, *seconds * 1e6, kUnknown, kUnknown, group.label});
    };
    add("measured_us", "measured", models.measured, "");
    add("mm1_us", "M/M/1", models.mm1, "unstable");
    add("mmm_us", "M/M/m", models.mmm, "unstable");
    add("network_us", "closed network", models.network, "-");
    row.insert(row.end(), {figure_text(throughput),
                           figure_text(models.network_throughput.value_or(kUnknown))});
  }
  if (result.json.empty()) {
    throw InputError(report.path +
                     " has no service that handed in throughput_per_s, response_time_us, and a "
                     "part's NAME_utilisation with NAME_servers. `loadline run proxy` has one.");
  }
  for (Chart::Series& series : chart.series) std::ranges::sort(series.points, {}, &Chart::Point::x);
  result.document.say(
      "Mean response times inside the services. Each row's models are fed from that row's own "
      "utilisations, so they test the shape of the queueing, and predict no other load.");
  result.document.add(table);
  if (result.json.size() > 1) result.document.add(chart);
  return result;
}

}  // namespace loadline
