#include "harness/run/live_outputs.hpp"

#include <fmt/core.h>

#include "harness/results/json/fields_json.hpp"

namespace loadline {
namespace {

struct LiveSum {
  Counts counts;
  BatchHistogram latency;

  void add(const LiveSecond::Operation& operation) {
    counts.merge(operation.counts);
    latency.merge(operation.latency);
  }
  [[nodiscard]] Json json() const {
    // What is unfinished was scheduled in an earlier second, and cannot be taken back from it.
    Counts shown = counts;
    shown.timeouts -= counts.unfinished;
    Json figures = json_of(shown);
    figures["latency_us"] = json_of(spread_of(latency));
    return figures;
  }
};

}  // namespace

LiveOutputs::LiveOutputs(const LiveOptions& options) {
  if (!options.metrics.empty()) metrics_.emplace(options.metrics);
  if (!options.file.empty()) file_.emplace(options.file);
}

std::string LiveOutputs::name_of_operation(std::uint32_t scenario, std::uint32_t id) const {
  const Scenario& own = plan_->scenarios[scenario];
  return (own.name.empty() ? "" : own.name + "/") + own.workload.figures.operations[id].name;
}

void LiveOutputs::begin_trial(const Plan& plan) {
  plan_ = &plan;
  open_.clear();
  ++trials_;
  if (!metrics_) return;
  metrics_->set_trial(trials_, 0);
  for (std::uint32_t scenario = 0; scenario < plan.scenarios.size(); ++scenario) {
    for (std::uint32_t id = 0; id < plan.scenarios[scenario].workload.figures.operations.size();
         ++id)
      metrics_->add(name_of_operation(scenario, id), {}, {});
  }
}

void LiveOutputs::add(const TrialProgress& progress) {
  for (const LiveSecond& part : progress.seconds) open_[part.index].push_back(part);
  // A second that ends the window waits for end_trial, which knows where that was.
  while (!open_.empty() && open_.begin()->second.size() >= progress.workers &&
         std::ranges::none_of(open_.begin()->second, &LiveSecond::is_last))
    pass_on_first(kNever);
}

void LiveOutputs::end_trial(Nanos window) {
  while (!open_.empty()) pass_on_first(window);
}

void LiveOutputs::pass_on_first(Nanos window) {
  const auto second = open_.extract(open_.begin());
  const Nanos start = static_cast<Nanos>(second.key()) * kSecond;
  const Nanos end = std::min(start + kSecond, window);
  LiveSum total;
  std::vector<LiveSum> scenarios(plan_->scenarios.size());
  for (const LiveSecond& part : second.mapped()) {
    for (const LiveSecond::Operation& operation : part.operations) {
      total.add(operation);
      scenarios[part.scenario].add(operation);
      if (metrics_)
        metrics_->add(name_of_operation(part.scenario, operation.id), operation.counts,
                      operation.latency);
    }
  }
  if (metrics_) metrics_->set_trial(trials_, to_seconds(end));
  if (!file_) return;
  Json line{{"t_s", to_seconds(end)}, {"trial", trials_}};
  for (const Stage& stage : plan_->window().stages) {
    if (stage.start < end) line["stage"] = stage.name;
  }
  line.update(total.json());
  for (std::size_t index = 0; index < scenarios.size() && plan_->has_scenarios(); ++index)
    line["scenarios"][plan_->scenarios[index].name] = scenarios[index].json();
  file_->add(one_line(line) + "\n");
}

std::optional<std::string> LiveOutputs::finish() {
  const std::size_t lost = file_ ? file_->flush() : 0;
  if (lost == 0) return std::nullopt;
  return fmt::format(
      "{} of the lines for --live could not be written: its reader was too slow or has gone, or "
      "the disk is full. The report is whole.",
      lost);
}

}  // namespace loadline
