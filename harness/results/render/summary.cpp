#include "harness/results/render/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/trial_checks.hpp"
#include "harness/results/render/figure_summary.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/results/render/table.hpp"

namespace loadline {
namespace {

std::string percentile_text(const Histogram& values, double share) {
  if (values.count() == 0) return "-";
  return time_text(values.quantile(share)) +
         (supports_percentile(values.count(), share) ? "" : "?");
}

void add_latency_cells(std::vector<std::string>& cells, const Histogram& values) {
  cells.push_back(values.count() > 0 ? time_text(values.mean()) : "-");
  for (const double share : {0.5, 0.95, 0.99}) cells.push_back(percentile_text(values, share));
  cells.push_back(values.count() > 0 ? time_text(values.max()) : "-");
}

std::string operations_table(const Plan& plan, const Measurements& measurements,
                             const std::vector<Server>& servers) {
  const OperationMeasurements total = measurements.total();
  Table table("lrrrrrrrrr");
  table.add({"", "ok", "errors", "timeouts", "unsent", "mean", "p50", "p95", "p99", "max"});
  const auto add = [&](const std::string& name, const Counts& counts, const Histogram& latency) {
    std::vector<std::string> cells{name, count_text(counts.ok), count_text(counts.errors),
                                   count_text(counts.timeouts), count_text(counts.unsent)};
    add_latency_cells(cells, latency);
    table.add(cells);
  };
  const auto& names = plan.workload->figures.operations;
  for (std::size_t id = 0; id < names.size(); ++id) {
    const OperationMeasurements& operation = measurements.operations[id];
    add(names[id].name, operation.counts, operation.latency.values);
  }
  if (names.size() > 1) add("total", total.counts, total.latency.values);
  std::vector<std::string> service{"service time", "", "", "", ""};
  add_latency_cells(service, total.service_time);
  table.add(service);
  for (std::size_t index = 0; index < measurements.servers.size(); ++index) {
    const ServerMeasurements& server = measurements.servers[index];
    if (server.counts.scheduled > 0)
      add("  " + servers[index].name, server.counts, server.service_time);
  }
  const std::string text = table.text();
  return text.find('?') == std::string::npos ? text : text + "? too few samples\n";
}

std::string rules_table(const std::vector<RuleResult>& rules) {
  Table table("lrlrl");
  table.add({"QoS", "measured", "95% interval", "within limit", ""});
  for (const RuleResult& rule : rules) {
    const Estimate& observed = rule.observed;
    table.add({rule.text, describe_figure(observed.value, rule.unit),
               rule.samples == 0 || (std::isinf(observed.low) && observed.low > 0)
                   ? "-"
                   : describe_figure(observed.low, rule.unit) + " to " +
                         describe_figure(observed.high, rule.unit),
               rule.share_within_limit
                   ? describe_figure(rule.share_within_limit->value, LL_UNIT_SHARE)
                   : "",
               rule.met ? "met" : "missed"});
  }
  return table.text();
}

/// Of many ranks, the busiest and those with a role of their own.
std::string ranks_table(const std::vector<RankFigures>& ranks) {
  constexpr std::size_t kMostShown = 16;
  if (ranks.empty()) return "";
  const auto busiest = std::ranges::max_element(ranks, {}, &RankFigures::busiest);
  Table table("rllrrrrrr");
  table.add({"rank", "host", "role", "clients", "ok", "failed", "p50", "p99", "busy"});
  for (auto rank = ranks.begin(); rank != ranks.end(); ++rank) {
    if (ranks.size() > kMostShown && rank != busiest && rank->role == Role::kLoad) continue;
    std::vector<std::string> cells{std::to_string(rank - ranks.begin()), rank->host_name,
                                   name_of(rank->role)};
    const auto percentile = [&](std::size_t index) {
      return rank->latency.samples > 0 ? time_text(rank->latency.percentiles.at(index)) : "-";
    };
    if (rank->workers > 0) {
      cells.insert(cells.end(), {count_text(rank->clients), count_text(rank->counts.ok),
                                 count_text(rank->counts.failed()), percentile(0), percentile(3),
                                 fmt::format("{:.0f}%", 100 * std::min(1.0, rank->busiest))});
    }
    table.add(cells);
  }
  return table.text() + "\n";
}

std::string generator_line(const Measurements& measurements) {
  if (measurements.send_lag.count() == 0 || measurements.window <= 0) return "";
  const Nanos busiest = std::ranges::max(measurements.workers, {}, &WorkerUsage::busy).busy;
  const double busy = std::min(1.0, to_seconds(busiest) / to_seconds(measurements.window));
  return fmt::format("Generator: {:.0f}% busy; send lag p50 {}, p99 {}, max {}\n", 100 * busy,
                     time_text(measurements.send_lag.quantile(0.5)),
                     time_text(measurements.send_lag.quantile(0.99)),
                     time_text(measurements.send_lag.max()));
}

std::string unsteady_line(const Trial& trial) {
  const auto checked =
      trial.ending == Ending::kOnTime ? check_steadiness(trial.measurements) : std::nullopt;
  if (!checked || checked->is_steady().value_or(true)) return "";
  return unsteady_sentence(checked->throughput.change.value, checked->latency.change.value) + "\n";
}

std::string tally_lines(const Plan& plan, const Trial& trial) {
  std::string text;
  for (const ServiceSpec& service : plan.services) {
    std::vector<std::string> parts;
    for (const ServerFigure& figure : trial.server_figures) {
      if (figure.group == service.name && !service.tally_command.empty()) {
        parts.push_back(figure.name + " " + format_number(figure.value));
      }
    }
    if (!parts.empty())
      text += service.name + " gained, warm-up included: " + join(parts, "; ") + "\n";
  }
  return text;
}

/// What services handed in, but for their groups.
std::string own_figure_lines(const Trial& trial) {
  std::string text;
  if (!trial.host.whole) return text;
  for (const auto& [name, service] : trial.host.whole->services) {
    std::vector<std::string> parts;
    for (const auto& [figure, value] : service.own) {
      if (figure.find('.') == std::string::npos)
        parts.push_back(figure + " " + format_number(round_to_digits(value, 3)));
    }
    if (!parts.empty()) text += name + ": " + join(parts, "; ") + "\n";
  }
  return text;
}

std::string lines_of(const std::vector<std::string>& lines, const std::string& prefix) {
  std::string text;
  for (const std::string& line : lines) text += prefix + line + "\n";
  return text;
}

}  // namespace

std::string summarise_trial(const Plan& plan, const Trial& trial,
                            const std::vector<Server>& servers) {
  const Measurements& measurements = trial.measurements;
  std::string text = operations_table(plan, measurements, servers) + "\n";
  text += ranks_table(trial.ranks);
  if (!plan.qos.empty()) text += rules_table(trial.judgement.rules) + "\n";
  return text + summarise_figures(trial, *plan.workload) + tally_lines(plan, trial) +
         own_figure_lines(trial) + generator_line(measurements) + trial.bottleneck.sentence + "\n" +
         unsteady_line(trial) + lines_of(trial.judgement.notes(), "Note: ") + "\n" +
         lines_of(trial.judgement.reasons(), "") + trial_sentence(plan, trial) + "\n";
}

std::string trial_line(const Plan& plan, const Trial& trial) {
  const std::vector<RuleResult>& rules = trial.judgement.rules;
  const auto missed = std::ranges::find(rules, false, &RuleResult::met);
  const RuleResult& rule = missed != rules.end() ? *missed : rules.front();
  return fmt::format("Trial {:<2} {:<7} {:>15}  {:<7}  {}: {}{}", trial.plan.number,
                     name_of(trial.purpose.value_or(SearchStep::Purpose::kBracket)),
                     describe_load(plan, trial.plan.load), name_of(trial.judgement.verdict),
                     rule.text, describe_figure(rule.observed.value, rule.unit),
                     trial.ending == Ending::kCutShort ? " (cut short)" : "");
}

void SearchSummary::add(const Trial& trial) {
  if (trial.ending == Ending::kStopped) return;
  const LoadPlan& load = trial.plan.load;
  Row& row = rows_[load.rate.value_or(static_cast<double>(load.clients))];
  row.verdicts.emplace_back(name_of(trial.judgement.verdict));
  row.cells = {describe_load(plan_, load),
               format_number(round_to_digits(trial.measurements.throughput(), 4))};
  for (const RuleResult& rule : trial.judgement.rules) {
    row.cells.push_back(describe_figure(rule.observed.value, rule.unit));
  }
  row.reasons = trial.judgement.reasons();
  row.warnings = trial.judgement.notes();
  row.bottleneck = trial.bottleneck.sentence;
}

std::string SearchSummary::text(const SearchResult& result) const {
  const Peak& peak = result.peak;
  std::string text;
  if (!rows_.empty()) {
    Table table(std::string(2 + plan_.qos.size(), 'r') + "l");
    std::vector<std::string> header{"load", "ok/s"};
    for (const QosRule& rule : plan_.qos) header.push_back(rule.text);
    header.emplace_back("trials");
    table.add(header);
    // The loads around the answer.
    constexpr std::ptrdiff_t kRowsEachSide = 3;
    auto best = rows_.lower_bound(peak.value.value_or(0));
    if (best == rows_.end()) --best;
    auto row = std::prev(best, std::min(kRowsEachSide, std::distance(rows_.begin(), best)));
    for (int shown = 0; row != rows_.end() && shown <= 2 * kRowsEachSide; ++row, ++shown) {
      std::vector<std::string> cells = row->second.cells;
      cells.push_back(join(row->second.verdicts, ", "));
      table.add(cells);
    }
    text = table.text() + "\n" + lines_of(best->second.warnings, "Note: ");
    const auto miss = peak.value ? std::next(best) : best;
    if (miss != rows_.end())
      text += "At " + miss->second.cells.front() + ": " + miss->second.bottleneck + "\n";
    if (peak.outcome != Peak::Outcome::kFound && miss != rows_.end()) {
      text += lines_of(miss->second.reasons, "At " + miss->second.cells.front() + ": ");
    }
  }
  if (result.warning) text += "Note: " + *result.warning + "\n";
  if (!result.stop_reason.empty()) text += result.stop_reason + "\n";
  return text + peak_sentence(plan_, search_, peak) + "\n";
}

}  // namespace loadline
