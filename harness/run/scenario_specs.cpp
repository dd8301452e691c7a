#include "harness/run/scenario_specs.hpp"

#include <fmt/core.h>

#include <random>
#include <utility>

#include "core/base/quantity.hpp"
#include "core/load/stages_reader.hpp"
#include "core/load/trial_runner.hpp"
#include "core/spec/values.hpp"

namespace loadline {
namespace {

/// These hold for all scenarios, so only the top level has them.
constexpr std::array kCommonKeys{"ramp_up", "warmup", "duration", "cooldown", "cpus", "seed"};

Node default_text(std::string text) {
  return {.kind = LL_NODE_TEXT, .text = std::move(text), .source = "default"};
}

bool is_inherited(const Node& entry, const Node& own, const Node& common, bool is_fixed) {
  const auto has = [&](const std::string& key) {
    return own.find(key) != nullptr || std::ranges::count(own.null_keys, key) > 0;
  };
  const std::string& key = entry.key;
  if (has(key) || key == "seed" || key == "cpus" || (key == "scale" && is_fixed)) return false;
  if (key == "stages") return !has("rate") && !(has("clients") && staged_key(common) == "clients");
  if (key == "rate" || key == "clients")
    return staged_key(own) != key && staged_key(own) != "clients";
  if (key == "duration") return !has("stages");
  return !(key == "think_time" && has("cycle_time")) && !(key == "cycle_time" && has("think_time"));
}

/// Stages with these names and lengths, and no levels.
Node stages_like(const std::vector<Stage>& stages) {
  Node list{.kind = LL_NODE_LIST, .source = "default"};
  for (const Stage& stage : stages) {
    Node& entry = list.children.emplace_back(Node{.source = "default"});
    entry.put("name", default_text(stage.name));
    entry.put("for", default_text(fmt::format("{}ns", stage.length)));
  }
  return list;
}

/// A scenario with a flat load gets the others' stages, so that it has figures for each of them.
void share_the_window(const Node& common, std::deque<Node>& specs) {
  LoadPlan first;
  if (common.find("stages") != nullptr) read_stages(common, first);
  const Node* duration = common.find("duration");
  for (const Node& spec : specs) {
    const Node& load = spec.require("load");
    if (load.find("stages") == nullptr) continue;
    LoadPlan own;
    read_stages(load, own);
    if (first.stages.empty()) first = own;
    const Nanos window = duration != nullptr ? read_positive_duration(*duration) : first.duration;
    if (own.duration != window)
      load.require("stages").reject(
          "these last {}, and the window of all scenarios {}. Make them equal.",
          time_text(own.duration), time_text(window));
  }
  for (Node& spec : specs) {
    Node& load = spec.find_or_add("load");
    if (first.stages.empty() || load.find("stages") != nullptr) continue;
    load.erase("duration");
    load.put("stages", stages_like(first.stages));
  }
}

Node own_spec(const Node& scenario, const Node& spec, std::uint64_t seed) {
  if (scenario.key.empty() || scenario.key.find_first_of("./") != std::string::npos)
    scenario.reject(
        "a scenario's name is part of its figures' names. Give it one with no . or / in it.");
  allow_keys(scenario, spec_keys("scenarios.*."));
  Node own = scenario;
  Node& load = own.find_or_add("load");
  allow_keys(load, spec_keys("load."));
  for (const char* key : kCommonKeys) {
    if (const Node* given = load.find(key))
      given->reject("this holds for all scenarios. Move it to the top level, as load.{}.", key);
  }
  for (const Node* each : {&std::as_const(load), &spec.require("load")}) {
    if (const Node* count = each->find("count"))
      count->reject(
          "scenarios share one window, and a count would end each at another time. Use "
          "load.duration.");
  }
  const Node* fixed = scenario.find("fixed");
  const Node written = load;
  load.put("seed", default_text(std::to_string(seed)));
  const Node& common = spec.require("load");
  for (const Node& entry : common.children) {
    if (is_inherited(entry, written, common, fixed != nullptr && read_flag(*fixed)))
      load.children.push_back(entry);
  }
  Node rules{.kind = LL_NODE_LIST, .key = "qos", .source = scenario.source, .line = scenario.line};
  for (const Node* given : {scenario.find("qos"), spec.find("qos")}) {
    if (given != nullptr) std::ranges::copy(read_list(*given), std::back_inserter(rules.children));
  }
  own.erase("qos");
  own.children.push_back(rules);
  return own;
}

}  // namespace

std::deque<Node> scenario_specs(Node& spec) {
  for (const char* key : {"plugin", "workload", "servers"}) {
    if (const Node* given = spec.find(key))
      given->reject(
          "this spec has scenarios, and each has its own. Move it into one, as scenarios.NAME.{}.",
          key);
  }
  Node& common = spec.find_or_add("load");
  allow_keys(common, spec_keys("load."));
  if (common.find("seed") == nullptr)
    common.put("seed", default_text(std::to_string(std::random_device()())));
  const std::uint64_t seed = read_integer(common.require("seed"), 0, UINT64_MAX);
  const Node& scenarios = spec.require("scenarios");
  if (!scenarios.is_map() || scenarios.children.empty() ||
      scenarios.children.size() > kMostScenarios)
    scenarios.reject("expected from 1 to 32 named scenarios, as in {pages: {plugin: NAME, ...}}.");
  std::deque<Node> specs;
  for (const Node& scenario : scenarios.children)
    specs.push_back(
        own_spec(scenario, spec, derive_seed(seed, 0, Stream::kScenario, specs.size())));
  share_the_window(common, specs);
  return specs;
}

}  // namespace loadline
