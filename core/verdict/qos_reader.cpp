
#include <fmt/core.h>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/spec/values.hpp"
#include "core/verdict/qos.hpp"

namespace loadline {
namespace {

using Statistic = QosRule::Statistic;
using Subject = QosRule::Subject;

std::uint32_t read_id(const Node& node, const std::vector<std::string>& names) {
  return static_cast<std::uint32_t>(read_choice(node, names));
}

/// Sets the subject, members and unit. Returns the subject's name; empty for all operations.
std::string read_subject(const Node& node, const Figures& figures, QosRule& rule) {
  if (const Node* counter = node.find("counter")) {
    allow_keys(node, {"counter", "at_most", "stage", "abort"});
    rule.subject = Subject::kCounter;
    rule.unit = LL_UNIT_NUMBER;
    // So that a mistake is not answered with hundreds of names.
    if (std::ranges::count(figures.counters, read_text(*counter)) == 0)
      read_choice(*counter, figures.usual_counters());
    rule.members = {{read_id(*counter, figures.counters)}};
    return figures.counters[rule.members.front().id];
  }
  if (const Node* metric = node.find("metric")) {
    allow_keys(node, {"metric", "percentile", "under", "over", "mean_under", "mean_over", "stage",
                      "abort"});
    rule.subject = Subject::kMetric;
    rule.members = {{read_id(*metric, collect(figures.metrics, &Figures::Metric::name))}};
    rule.unit = figures.metrics[rule.members.front().id].unit;
    return figures.metrics[rule.members.front().id].name;
  }
  allow_keys(node, {"operation", "percentile", "under", "mean_under", "success", "metric",
                    "counter", "stage", "abort", "recovers_within"});
  if (const Node* operation = node.find("operation")) {
    rule.members = {{read_id(*operation, collect(figures.operations, &Figures::Operation::name))}};
    return figures.operations[rule.members.front().id].name;
  }
  for (std::uint32_t id = 0; id < figures.operations.size(); ++id) rule.members.push_back({id});
  return "";
}

/// The one key that states the rule's limit.
const Node& find_limit(const Node& node) {
  const Node* limit = nullptr;
  for (const char* key : {"under", "over", "mean_under", "mean_over", "success", "at_most"}) {
    const Node* found = node.find(key);
    if (found != nullptr && limit != nullptr) {
      found->reject("this rule already has `{}`. Start another with `- `.", limit->key);
    }
    if (found != nullptr) limit = found;
  }
  if (limit == nullptr) {
    node.reject(
        "this rule has no limit. Write {percentile: 95, under: 1ms}, {mean_under: 1ms}, {success: "
        "99.9%} or {counter: NAME, at_most: 0}.");
  }
  return *limit;
}

double read_percentile(const Node& node) {
  Node number = node;
  if (number.text.starts_with('p') || number.text.starts_with('P')) number.text.erase(0, 1);
  const double percent = read_weight(number);
  if (percent <= 0 || percent > 100 || (percent < 1 && !number.text.ends_with('%'))) {
    node.reject(
        "\"{}\" is not a percentile. Write one from 1 to 100, such as 95 or 99.9, and not a "
        "fraction.",
        node.text);
  }
  return percent / 100;
}

/// `under: {post: 3s, default: 1s}`. Returns the limits as text.
std::string read_own_limits(const Node& limits, const Figures& figures, QosRule& rule) {
  std::vector<std::string> names = collect(figures.operations, &Figures::Operation::name);
  names.emplace_back("default");
  allow_keys(limits, names);
  for (QosRule::Member& member : rule.members) {
    const Node* limit = limits.find(names[member.id]);
    if (limit == nullptr) limit = limits.find("default");
    if (limit == nullptr) {
      limits.reject("\"{}\" has no limit. Give it one, or add a `default`.", names[member.id]);
    }
    member.limit = read_positive_quantity(*limit, LL_UNIT_DURATION);
  }
  const auto parts = collect(limits.children, [](const Node& limit) {
    return limit.key + " " + time_text(read_duration(limit));
  });
  return "own limit (" + join(parts, ", ") + ")";
}

std::string read_limits(const Node& limit, const Figures& figures, QosRule& rule) {
  if (limit.is_map() && limit.key == "under" && rule.subject == Subject::kOperations) {
    return read_own_limits(limit, figures, rule);
  }
  const double value = rule.is_floor || rule.subject == Subject::kCounter
                           ? read_quantity(limit, rule.unit)
                           : read_positive_quantity(limit, rule.unit);
  for (QosRule::Member& member : rule.members) member.limit = value;
  return format_quantity(value, rule.unit);
}

QosRule read_recovery_rule(const Node& node) {
  if (const Node* abort = node.find("abort"))
    abort->reject("a recovery is judged only after the trial. Remove this.");
  allow_keys(node, {"recovers_within", "mean_under"});
  const double limit = read_positive_quantity(node.require("recovers_within"), LL_UNIT_DURATION);
  QosRule rule{
      .subject = Subject::kRecovery, .statistic = Statistic::kLongest, .members = {{0, limit}}};
  if (const Node* mean = node.find("mean_under"))
    rule.healthy_mean = read_positive_quantity(*mean, LL_UNIT_DURATION);
  rule.text = "recovery <= " + time_text(limit);
  return rule;
}

QosRule read_rule(const Node& node, const Figures& figures) {
  if (node.find("recovers_within") != nullptr) return read_recovery_rule(node);
  QosRule rule;
  const std::string subject = read_subject(node, figures, rule);
  const std::string prefix = subject.empty() ? "" : subject + " ";
  const Node& limit = find_limit(node);
  const bool is_percentile = limit.key == "under" || limit.key == "over";
  if (const Node* stray = node.find("percentile"); stray != nullptr && !is_percentile) {
    stray->reject("a percentile goes with `under`, not `{}`. Remove one.", limit.key);
  }
  if (limit.key == "success") {
    rule.statistic = Statistic::kSuccess;
    rule.share = read_positive_quantity(limit, LL_UNIT_SHARE);
    rule.text = fmt::format("{}success >= {:.10g}%", prefix, rule.share * 100);
    return rule;
  }
  rule.is_floor = limit.key.ends_with("over");
  const std::string bound = read_limits(limit, figures, rule);
  if (limit.key == "at_most") {
    rule.statistic = Statistic::kTotal;
    rule.text = fmt::format("{}<= {}", prefix, bound);
  } else if (!is_percentile) {
    rule.statistic = Statistic::kMean;
    rule.text = fmt::format("{}mean {} {}", prefix, rule.is_floor ? '>' : '<', bound);
  } else {
    rule.share = read_percentile(node.require("percentile", "95"));
    rule.text = rule.is_floor ? fmt::format("{:.10g}% of {}> {}", rule.share * 100, prefix, bound)
                              : fmt::format("{}p{:.10g} < {}", prefix, rule.share * 100, bound);
  }
  return rule;
}

}  // namespace

std::vector<QosRule> read_qos(const Node& qos, const Figures& figures,
                              const std::vector<Stage>& stages) {
  std::vector<QosRule> rules;
  for (const Node& node : read_list(qos)) {
    QosRule& rule = rules.emplace_back(read_rule(node, figures));
    if (const Node* abort = node.find("abort")) rule.aborts = read_flag(*abort);
    const Node* stage = node.find("stage");
    if (stage == nullptr) continue;
    if (stages.empty()) stage->reject("this load has no stages. Add load.stages, or remove this.");
    rule.stage = read_id(*stage, collect(stages, &Stage::name));
    rule.text += " in stage " + std::string(trim(stage->text));
  }
  return rules;
}

}  // namespace loadline
