#include "core/load/stages_reader.hpp"

#include <fmt/core.h>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/load/load_reader.hpp"
#include "core/spec/values.hpp"

namespace loadline {
namespace {

constexpr std::size_t kMostStages = 100;

/// `key` is "rate" or "clients". Unlike those of a flat load, it may be zero.
double read_level(const Node& node, const std::string& key) {
  if (parse_quantity(read_text(node), LL_UNIT_RATE).value == 0) return 0;
  return key == "rate" ? read_rate(node) : static_cast<double>(read_integer(node, 1, kMaxClients));
}

/// With `length`, the curve is stretched or squeezed to take that long.
void add_curve(const Node& curve, const std::string& key, const Node* length, LoadShape& levels) {
  if (curve.children.size() < 2 || curve.children.size() > kMostCurvePoints)
    curve.reject("a curve has from 2 to 10,000 points, as in [[0s, 100], [1min, 500]].");
  std::vector<std::pair<Nanos, double>> points;
  for (const Node& point : curve.children) {
    if (!point.is_list() || point.children.size() != 2)
      point.reject("a point is a time and a level, as in [1min, 500].");
    const Nanos time = read_duration(point.children[0]);
    if (!points.empty() && time < points.back().first)
      point.reject("this time is before the one above it. Sort the points by their time.");
    points.emplace_back(time, read_level(point.children[1], key));
  }
  const Nanos span = points.back().first - points.front().first;
  if (span == 0) curve.reject("all points have the same time. Give the curve a length.");
  const double stretch = length != nullptr ? share_of(read_positive_duration(*length), span) : 1;
  const Nanos start = levels.length();
  for (std::size_t index = 1; index < points.size(); ++index) {
    const auto offset = static_cast<double>(points[index].first - points.front().first);
    levels.add(start + std::llround(offset * stretch) - levels.length(), points[index - 1].second,
               points[index].second);
  }
}

/// A stage that gives no level holds the one before it.
void add_levels(const Node& stage, const std::string& key, LoadShape& levels) {
  const Node* level = key.empty() ? nullptr : stage.find(key);
  if (level != nullptr && level->find("curve") != nullptr) {
    allow_keys(*level, {"curve"});
    add_curve(level->require("curve"), key, stage.find("for"), levels);
    return;
  }
  const Nanos length = read_positive_duration(stage.require("for", "10s"));
  if (levels.empty() && !key.empty() && (level == nullptr || level->is_map()))
    static_cast<void>(level == nullptr ? stage.require(key, "100") : level->require("from", "0"));
  double from = levels.level_at(levels.length());
  double to = from;
  if (level != nullptr && level->is_map()) {
    allow_keys(*level, {"from", "to", "curve", "file"});
    if (const Node* given = level->find("from")) from = read_level(*given, key);
    to = read_level(level->require("to", "100"), key);
  } else if (level != nullptr) {
    from = to = read_level(*level, key);
  }
  levels.add(length, from, to);
}

/// A fall is a step or a ramp down by a tenth or more, with the ramps down that follow it directly.
/// After one to nothing, or at the window's end, there is no load by which to see a recovery.
std::vector<Change> falls_in(const LoadShape& levels, const std::vector<Stage>& stages) {
  std::vector<Change> falls;
  const auto add = [&](Nanos at, double from, double to) {
    if (to > 0.9 * from || to == 0) return;
    const Stage& stage = *std::ranges::upper_bound(stages, at, {}, &Stage::end);
    falls.push_back({at, fmt::format("the fall in load {} stage {}",
                                     stage.start == at ? "before" : "within", stage.name)});
  };
  double top = 0;
  double level = 0;
  for (const LoadShape::Piece& piece : levels.pieces) {
    if (piece.from > level) {
      add(piece.start, top, level);
      top = piece.from;
    }
    if (piece.to >= piece.from) {
      add(piece.start, top, piece.from);
      top = piece.to;
    }
    level = piece.to;
  }
  return falls;
}

void refuse_beside_stages(const Node& load, const std::string& key) {
  if (const Node* duration = load.find("duration"))
    duration->reject("the stages make up the window. Remove this (--set {}=null).", duration->path);
  for (const char* flat : {"rate", "clients"}) {
    const Node* given = load.find(flat);
    if (given != nullptr && (key == flat || key == "clients"))
      given->reject(
          "the stages set the load. Remove this (--set {}=null); to multiply every stage, set "
          "load.scale.",
          given->path);
  }
}

}  // namespace

std::string staged_key(const Node& load) {
  std::string key;
  const Node* stages = load.find("stages");
  for (const Node& stage : stages != nullptr ? read_list(*stages) : std::span<const Node>()) {
    for (const char* name : {"rate", "clients"}) {
      const Node* level = stage.find(name);
      if (level == nullptr) continue;
      if (!key.empty() && key != name)
        level->reject(
            "these stages set the {}, and a load cannot change between an open and a closed loop. "
            "Give every stage a rate, or every stage clients.",
            key);
      key = name;
    }
  }
  return key;
}

void read_stages(const Node& load, LoadPlan& plan) {
  const Node& list = load.require("stages");
  const std::string key = staged_key(load);
  refuse_beside_stages(load, key);
  if (read_list(list).empty() || read_list(list).size() > kMostStages)
    list.reject(
        "write from 1 to 100 stages, as in [{name: spike, rate: 5000, for: 10s}]. A finer shape "
        "is a curve: rate: {file: PATH}.");
  LoadShape levels;
  for (const Node& stage : read_list(list)) {
    allow_keys(stage, spec_keys("load.stages.[]."));
    const Node* given = stage.find("name");
    const std::string name =
        given != nullptr ? read_text(*given) : std::to_string(plan.stages.size() + 1);
    if (name.empty() || std::ranges::count(plan.stages, name, &Stage::name) > 0)
      stage.reject("each stage needs a name of its own, and \"{}\" is not one. Change it.", name);
    const Nanos start = levels.length();
    add_levels(stage, key, levels);
    if (levels.length() > kLongestDuration)
      stage.reject("the stages last over a year. Shorten them.");
    plan.stages.push_back({name, start, levels.length() - start});
  }
  plan.duration = levels.length();
  if (key.empty()) return;
  if (levels.highest() == 0) list.reject("no stage has any load. Raise one above zero.");
  if (key == "rate") {
    plan.rate = share_of(levels.area_until(plan.duration), plan.duration);
  } else {
    plan.clients = static_cast<std::uint64_t>(levels.highest());
  }
  plan.shape.append(levels, 1 / (key == "rate" ? plan.rate.value_or(1) : levels.highest()));
  plan.falls = falls_in(levels, plan.stages);
}

}  // namespace loadline
