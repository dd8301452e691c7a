#include <fmt/core.h>

#include "core/base/text.hpp"
#include "core/verdict/qos.hpp"
#include "harness/results/analysis/trial_checks.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/phrases.hpp"

namespace loadline {
namespace {

using Cells = std::vector<std::string>;

std::string micros_text(double value) { return figure_text(value, Measure::kTime); }

std::string share_text(double share) {
  return std::isnan(share) ? "-" : fmt::format("{:.1f}%", 100 * share);
}

/// Rows of counts and latencies.
class RequestsTable {
 public:
  explicit RequestsTable(const std::string& first_heading)
      : table{"lrrrrrrrrrr",
              {{first_heading, "ok", "errors", "timeouts", "unsent", "mean", "p50", "p95", "p99",
                "p99.9", "max"}}} {}

  void add(const std::string& name, const Counts& counts, const Spread& times) {
    const auto percentile = [&](double value, double share) {
      const bool is_thin = !std::isnan(value) &&
                           !supports_percentile(counts.ok + counts.timeouts + counts.unsent, share);
      has_thin_figures_ = has_thin_figures_ || is_thin;
      return is_thin ? "(" + micros_text(value) + ")" : micros_text(value);
    };
    table.add({name, count_text(counts.ok), count_text(counts.errors), count_text(counts.timeouts),
               count_text(counts.unsent), micros_text(times.mean), percentile(times.p50, 0.5),
               percentile(times.p95, 0.95), percentile(times.p99, 0.99),
               percentile(times.p999, 0.999), micros_text(times.max)});
  }
  void add_to(Document& page) const {
    page.add_if_filled(table);
    if (has_thin_figures_) page.say("A percentile in brackets has too few samples to be reliable.");
  }

  Table table;

 private:
  bool has_thin_figures_ = false;
};

void add_operations(const TrialResult& trial, Document& page) {
  RequestsTable rows("");
  Table& table = rows.table;
  for (const auto& [name, operation] : trial.operations) {
    rows.add(name, operation.requests.counts, operation.requests.latency_us);
    for (const auto& [request, span] : operation.named_requests) {
      if (span.counts.scheduled == 0) continue;
      rows.add("  " + request, span.counts, span.time_us);
      table.rows.back()[4] = "";
    }
  }
  if (trial.operations.size() > 1) rows.add("total", trial.total.counts, trial.total.latency_us);
  rows.add("service time", {.ok = trial.total.counts.ok, .timeouts = trial.total.counts.timeouts},
           trial.total.service_time_us);
  std::fill_n(table.rows.back().begin() + 1, 4, "");
  for (const ServerResult& server : trial.servers) {
    if (trial.servers.size() > 1 && server.counts.scheduled > 0)
      rows.add("  " + server.name, server.counts, server.service_time_us);
  }
  for (const auto& [name, stage] : trial.stages)
    rows.add("stage " + name, stage.requests.counts, stage.requests.latency_us);
  rows.add_to(page);
  if (const std::uint64_t open = trial.total.counts.unfinished; open > 0)
    page.say(count_text(open) +
             " more requests were still open, within their timeout, when the trial ended.");
}

Table phases_table(const TrialResult& trial) {
  Table table{"lrrrrrr", {{"phase", "count", "mean", "p50", "p95", "p99", "max"}}};
  for (const auto& [name, phase] : trial.phases) {
    const Spread& times = phase.time_us;
    table.add({name, count_text(phase.counts.ok), micros_text(times.mean), micros_text(times.p50),
               micros_text(times.p95), micros_text(times.p99), micros_text(times.max)});
  }
  return table;
}

/// Of more than `most` ranks, it has the busiest and those with a role of their own.
Table ranks_table(const std::vector<RankResult>& ranks, std::size_t most) {
  const auto busiest = std::ranges::max_element(ranks, {}, &RankResult::busiest_worker);
  Table table{
      "rllrrrrrrr",
      {{"rank", "host", "role", "clients", "ok", "failed", "p50", "p99", "busy", "send lag p99"}}};
  for (const RankResult& rank : ranks) {
    if (ranks.size() > most && &rank != &*busiest && rank.role == Role::kLoad) continue;
    table.add({std::to_string(rank.rank), rank.host_name, name_of(rank.role),
               count_text(rank.clients), count_text(rank.counts.ok),
               count_text(rank.counts.failed()), micros_text(rank.latency_us.p50),
               micros_text(rank.latency_us.p99), fmt::format("{:.0f}%", 100 * rank.busiest_worker),
               micros_text(rank.send_lag_us.p99)});
    if (rank.workers == 0) table.rows.back().resize(3);
  }
  return table;
}

struct ShownFigure {
  std::string name;
  std::string text;
  bool is_empty = false;
};

/// Each operation's part in a mix, the means of the metrics, and the counters.
std::vector<ShownFigure> plugin_figures(const TrialResult& trial) {
  std::vector<ShownFigure> all;
  const bool has_mix = std::ranges::any_of(
      trial.operations, [](const auto& each) { return each.second.target_share > 0; });
  for (const auto& [name, operation] : trial.operations) {
    for (const auto& [figure, text] :
         {std::pair{"share.", share_text(operation.share)},
          {"target.", share_text(operation.target_share)},
          {"limit.", micros_text(operation.limit_us)},
          {"violations.", operation.violations ? count_text(*operation.violations) : "-"}}) {
      if (has_mix) all.push_back({figure + name, text, std::isnan(operation.share)});
    }
  }
  for (const auto& [name, metric] : trial.metrics)
    all.push_back({name, describe_figure(metric.values.mean, metric.unit), metric.samples == 0});
  for (const auto& [name, count] : trial.counters)
    all.push_back({name, count_text(count), count == 0});
  return all;
}

/// Names of the form FIGURE.GROUP make a table with a row for each group. The rest make a line.
void add_plugin_figures(const TrialResult& trial, const std::string& scenario, Document& page) {
  const std::vector<ShownFigure> all = plugin_figures(trial);
  std::map<std::string, std::string> texts;
  Cells columns{scenario};
  Cells groups;
  for (const auto& [name, text, is_empty] : all) {
    texts[name] = text;
    const std::size_t dot = name.find('.');
    if (dot == std::string::npos) continue;
    add_once(columns, name.substr(0, dot));
    if (!is_empty) add_once(groups, name.substr(dot));
  }
  groups.emplace_back();
  Table table{"l" + std::string(columns.size(), 'r'), {columns}};
  for (const std::string& group : groups) {
    Cells& row = table.rows.emplace_back(Cells{group.empty() ? "all" : group.substr(1)});
    while (row.size() < columns.size()) row.push_back(texts[columns[row.size()] + group]);
  }
  if (columns.size() > 1) page.add(table);
  Cells others;
  for (const auto& [name, text, is_empty] : all) {
    if (!is_empty &&
        std::count(columns.begin() + 1, columns.end(), name.substr(0, name.find('.'))) == 0)
      others.push_back(fmt::format("{} {}", name, text));
  }
  if (!others.empty()) page.say((scenario.empty() ? "" : scenario + ": ") + join(others, "; "));
}

/// What services counted, and what they handed in but for its groups.
void add_service_lines(const Report& report, const TrialResult& trial, Document& page) {
  for (const ServerResult& server : trial.servers) {
    for (const auto& [group, figures] : server.figures) {
      if (!field(field(report.spec, "services"), group).contains("tally")) continue;
      Cells parts;
      for (const auto& [name, value] : figures)
        parts.push_back(name + " " + (value.is_number() ? format_number(value) : "-"));
      page.say(group + " counted, warm-up included: " + join(parts, "; "));
    }
  }
  for (const auto& [name, service] : trial.host.services()) {
    Cells parts;
    for (const auto& [figure, value] : service.own) {
      if (figure.find('.') == std::string::npos)
        parts.push_back(figure + " " + figure_text(round_to_digits(value, 3)));
    }
    if (!parts.empty()) page.say(name + ": " + join(parts, "; "));
  }
}

void add_remarks(const TrialResult& trial, Document& page) {
  const Spread& lag = trial.generator.send_lag_us;
  if (!std::isnan(lag.max) && trial.duration_s > 0 && !trial.generator.each_worker.empty()) {
    const double busy =
        std::ranges::max(trial.generator.each_worker, {}, &WorkerResult::busy_s).busy_s /
        trial.duration_s;
    page.say(fmt::format("Generator: {:.0f}% busy; send lag p50 {}, p99 {}, max {}",
                         100 * std::min(1.0, busy), micros_text(lag.p50), micros_text(lag.p99),
                         micros_text(lag.max)));
  }
  page.say(trial.bottleneck.summary);
  if (const std::optional<Finding> unsteady = unsteady_finding(trial))
    page.say(unsteady->sentence(), true);
  for (const std::string& warning : trial.warnings) page.say("Note: " + warning, true);
}

void add_figures(const Report& report, const TrialResult& trial, std::size_t most_ranks,
                 Document& page) {
  add_operations(trial, page);
  page.add_if_filled(phases_table(trial));
  page.add_if_filled(ranks_table(trial.ranks, most_ranks));
  page.add_if_filled(rules_table(trial));
  page.add_if_filled(recoveries_table(trial));
  if (trial.scenarios.empty()) add_plugin_figures(trial, "", page);
  for (const auto& [name, scenario] : trial.scenarios) add_plugin_figures(scenario, name, page);
  add_service_lines(report, trial, page);
}

void add_machine(const TrialResult& trial, Document& page) {
  Table resources{"lrl", {{"resource", "utilisation", "evidence"}}};
  for (const Resource& each : trial.bottleneck.candidates)
    resources.add({each.name, share_text(each.utilisation), each.evidence});
  page.add_if_filled(resources);
  Table figures{"llr", {{"service", "figure", ""}}};
  const auto add_services = [&](const WatchedHost& host) {
    for (const auto& [name, service] : host.services()) {
      figures.add({name, "memory", figure_text(service.memory, Measure::kBytes)});
      for (const HostFigures::Named* group : {&service.hardware, &service.own}) {
        for (const auto& [figure, value] : *group) figures.add({name, figure, figure_text(value)});
      }
    }
  };
  add_services(trial.host);
  for (const RankResult& rank : trial.ranks) add_services(rank.host.value_or(WatchedHost()));
  page.add_if_filled(figures);
  page.say(trial.host.hardware_counters);
}

}  // namespace

Table rules_table(const TrialResult& trial) {
  Table table{"lrlrl", {{"QoS", "measured", "95% interval", "within limit", ""}}};
  for (const QosResult& rule : trial.qos) {
    table.add({rule.rule, describe_observed(rule, rule.observed.value), describe_interval(rule),
               rule.share_within_limit
                   ? describe_figure(rule.share_within_limit->value, Unit::kShare)
                   : "",
               rule.met ? "met" : "missed"});
  }
  return table;
}

Table recoveries_table(const TrialResult& trial) {
  Table table{"rll", {{"at", "change", "the server recovered"}}};
  for (const RecoveryResult& recovery : trial.recoveries)
    table.add({time_text(recovery.at_s * kSecond), recovery.after, describe_recovery(recovery)});
  return table;
}

Document trial_requests(const TrialResult& trial) {
  Document page;
  add_operations(trial, page);
  return page;
}

Document trial_summary(const Report& report, const TrialResult& trial) {
  constexpr std::size_t kMostRanks = 16;
  Document page;
  add_figures(report, trial, kMostRanks, page);
  add_remarks(trial, page);
  page.say("");
  for (const std::string& reason : trial.reasons) page.say(reason, true);
  return page;
}

Document trial_details(const Report& report, const TrialResult& trial) {
  Document page;
  page.say(fmt::format("Verdict: {}, with {} successful requests/s over {}.",
                       name_of(trial.verdict), figure_text(trial.throughput_per_s),
                       micros_text(trial.duration_s * 1e6)));
  for (const std::string& reason : trial.reasons) page.say(reason, true);
  add_remarks(trial, page);
  if (const std::optional<LawResult>& law = trial.law) {
    page.say(fmt::format("The interactive response time law {}: it gives a response time of {}, "
                         "and {} was measured.",
                         law->holds == true ? "holds" : "does not hold",
                         micros_text(law->predicted_us), micros_text(law->measured_us)),
             law->holds != true);
  }
  add_figures(report, trial, trial.ranks.size(), page);
  for (const auto& [name, scenario] : trial.scenarios) {
    page.say(fmt::format("The scenario {} alone: {}.", name, name_of(scenario.verdict)));
    add_operations(scenario, page);
  }
  Table causes{"rl", {{"errors", "cause"}}};
  for (const auto& [cause, count] : trial.total.error_causes)
    causes.add({count_text(count), cause});
  page.add_if_filled(causes);
  Table metrics{"lrrrrr", {{"metric", "samples", "mean", "p50", "p95", "max"}}};
  for (const auto& [name, metric] : trial.metrics) {
    const auto& [unit, samples, values, better, estimate, timeline] = metric;
    if (samples == 0) continue;
    metrics.add({name, count_text(samples), describe_figure(values.mean, unit),
                 describe_figure(values.p50, unit), describe_figure(values.p95, unit),
                 describe_figure(values.max, unit)});
  }
  page.add_if_filled(metrics);
  add_machine(trial, page);
  return page;
}

}  // namespace loadline
