#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/factorial.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/trial_checks.hpp"
#include "harness/results/json/fields_json.hpp"

namespace loadline {
namespace {

constexpr std::size_t kMostFactors = 12;
constexpr std::size_t kMostBars = 15;

/// Each factor's low and high level.
std::vector<std::vector<Dataset::Group>> two_levels_of(const Dataset& data,
                                                       const Dataset::Columns& factors) {
  if (factors.empty() || factors.size() > kMostFactors) {
    throw InputError(data.source + ": a design has 1 to 12 factors. Name them with --factors A,B.");
  }
  std::vector<std::vector<Dataset::Group>> all;
  for (const std::size_t factor : factors) {
    const std::vector<Dataset::Group>& levels = all.emplace_back(data.group_by({factor}));
    std::vector<std::string> texts;
    for (const Dataset::Group& level : levels) {
      if (texts.size() < 5) texts.push_back(printable(level.levels[0].text, 20));
    }
    if (levels.size() == 2) continue;
    throw InputError(
        "{}: {} has {} levels ({}), and a 2^k design needs two. Keep two with --where COLUMN=A,B, "
        "or name the factors with --factors A,B.",
        data.source, data.columns[factor], levels.size(), join(texts, ", "));
  }
  return all;
}

std::vector<std::vector<double>> responses_by_cell(
    const Dataset& data, const Dataset::Columns& factors, std::size_t response,
    const std::vector<std::vector<Dataset::Group>>& levels) {
  std::vector<std::size_t> cell_of_row(data.rows.size());
  for (std::size_t bit = 0; bit < factors.size(); ++bit) {
    for (const Dataset::Row* row : levels[bit][1].rows)
      cell_of_row[static_cast<std::size_t>(row - data.rows.data())] |= std::size_t{1} << bit;
  }
  std::vector<std::vector<double>> cells(std::size_t{1} << factors.size());
  for (std::size_t row = 0; row < data.rows.size(); ++row) {
    if (const double value = data.number(data.rows[row], response); !std::isnan(value))
      cells[cell_of_row[row]].push_back(value);
  }
  const auto is_empty = [](const std::vector<double>& cell) { return cell.empty(); };
  if (const auto gap = std::ranges::find_if(cells, is_empty); gap != cells.end()) {
    std::vector<Dataset::Cell> missing;
    missing.reserve(factors.size());
    for (const auto& pair : levels)
      missing.push_back(
          pair[(static_cast<std::size_t>(gap - cells.begin()) >> missing.size()) & 1U].levels[0]);
    const auto others = std::ranges::count_if(cells, is_empty) - 1;
    throw InputError(
        "{}: the design is incomplete: no row has a {} for {}{}. Measure it, or leave a factor out "
        "with --factors.",
        data.source, data.columns[response], data.describe(factors, missing),
        others > 0 ? fmt::format(", nor for {} more", others) : "");
  }
  return cells;
}

std::string effect_name(const Dataset& data, const Dataset::Columns& factors, unsigned bits) {
  std::vector<std::string> names;
  for (std::size_t bit = 0; bit < factors.size(); ++bit) {
    if (((bits >> bit) & 1U) != 0) names.push_back(data.columns[factors[bit]]);
  }
  return join(names, "*");
}

/// Where the cells show their unit, the name need not.
std::string short_name(const Dataset& data, std::size_t column) {
  const std::string& name = data.columns[column];
  return measure_named(name) == Measure::kNumber ? name : name.substr(0, name.rfind('_'));
}

Json level_json(const Dataset::Cell& cell) {
  const bool is_plain =
      !std::isnan(cell.number) && std::isdigit(static_cast<unsigned char>(cell.text.back())) != 0;
  if (!is_plain) return cell.text;
  return cell.number == std::round(cell.number) && std::abs(cell.number) < 0x1p53
             ? Json(std::llround(cell.number))
             : Json(cell.number);
}

}  // namespace

Json levels_json(const Dataset& data, const Dataset::Columns& factors,
                 const std::vector<Dataset::Cell>& levels) {
  Json json = Json::object();
  for (std::size_t index = 0; index < factors.size(); ++index)
    json[data.columns[factors[index]]] = level_json(levels[index]);
  return json;
}

AnalysisResult find_means(const Dataset& data, const Dataset::Columns& factors,
                          const Dataset::Columns& responses) {
  Table table{std::string(factors.size(), 'l') + std::string(responses.size() + 1, 'r'), {{}}};
  for (const std::size_t column : factors) table.rows[0].push_back(data.columns[column]);
  table.rows[0].emplace_back("n");
  for (const std::size_t column : responses) table.rows[0].push_back(short_name(data, column));
  AnalysisResult result{Json::array()};
  for (const Dataset::Group& group : data.group_by(factors)) {
    Json& json = result.json.emplace_back(
        Json{{"factors", levels_json(data, factors, group.levels)}, {"count", group.rows.size()}});
    std::vector<std::string>& row = table.rows.emplace_back();
    for (const Dataset::Cell& level : group.levels) row.push_back(level.text);
    row.push_back(std::to_string(group.rows.size()));
    for (const std::size_t column : responses) {
      const std::vector<double> values = data.numbers(group.rows, column);
      Estimate mean = mean_of(values);
      if (data.measure_of(column) == Measure::kShare && mean.value <= 1 && std::isfinite(mean.high))
        mean.high = std::min(mean.high, 1.0);
      (json["means"][data.columns[column]] = json_of(mean))["count"] = values.size();
      row.push_back(
          estimate_text(mean, data.measure_of(column)) +
          (values.size() < group.rows.size() ? fmt::format(" (of {})", values.size()) : ""));
    }
  }
  result.document.add(table);
  result.document.say(
      "Means over the n rows of each cell, with the margins of their 95% intervals.");
  return result;
}

AnalysisResult find_effects(const Dataset& data, const Dataset::Columns& factors,
                            std::size_t response) {
  const auto levels = two_levels_of(data, factors);
  const std::vector<std::vector<double>> cells = responses_by_cell(data, factors, response, levels);
  Factorial design = analyse_factorial(cells);
  const Measure measure = data.measure_of(response);
  AnalysisResult result{{{"mean", tidy(design.mean.value)},
                         {"effects", Json::object()},
                         {"error_percent", tidy(100 * design.error_variation)}}};
  Table table{
      "lrrl",
      {{"", "effect", "variation", ""}, {"mean", estimate_text(design.mean, measure), "", ""}}};
  for (const Factorial::Effect& effect : design.effects) {
    const Estimate& size = effect.estimate;
    const std::string name = effect_name(data, factors, effect.factors);
    result.json["effects"][name] = {{"effect", tidy(size.value)},
                                    {"variation_percent", tidy(100 * effect.variation)},
                                    {"low", tidy(size.low)},
                                    {"high", tidy(size.high)}};
    table.add({name, estimate_text(size, measure), fmt::format("{:.2f}%", 100 * effect.variation),
               std::isfinite(size.low) && size.straddles(0) ? "could be chance" : ""});
  }
  const bool has_repetitions = std::isfinite(design.mean.low);
  if (has_repetitions)
    table.add({"error", "", fmt::format("{:.2f}%", 100 * design.error_variation), ""});
  result.document.add(table);

  std::vector<std::string> steps;
  for (std::size_t index = 0; index < factors.size(); ++index) {
    const Dataset::Cell& low = levels[index][0].levels[0];
    const Dataset::Cell& high = levels[index][1].levels[0];
    result.json["levels"][data.columns[factors[index]]] = {level_json(low), level_json(high)};
    steps.push_back(fmt::format("{} from {} to {}", data.columns[factors[index]],
                                text_in(level_json(low)), text_in(level_json(high))));
  }
  result.document.say(
      fmt::format("An effect is half of the change in {} as a factor goes up: {}. {}",
                  data.columns[response], join(steps, "; "),
                  has_repetitions ? "Margins are of 95% intervals."
                                  : "With no repetitions, chance cannot be told from effects."));
  if (std::ranges::any_of(cells,
                          [&](const auto& cell) { return cell.size() != cells[0].size(); })) {
    result.document.say("The cells have unequal repetitions. Each cell's mean weighs the same.",
                        true);
  }

  std::ranges::stable_sort(design.effects, std::greater{}, &Factorial::Effect::variation);
  design.effects.resize(std::min(design.effects.size(), kMostBars));
  Chart chart{"Effects on " + data.columns[response], {}, {"effect", measure}};
  for (const Factorial::Effect& effect : design.effects) {
    chart.series_named("effect", "bars")
        .points.push_back({static_cast<double>(chart.x.names.size()), effect.estimate.value,
                           effect.estimate.low, effect.estimate.high,
                           fmt::format("{:.1f}% of the variation", 100 * effect.variation)});
    chart.x.names.push_back(effect_name(data, factors, effect.factors));
  }
  result.document.add(chart);
  return result;
}

AnalysisResult find_drifts(const Dataset& data, const Dataset::Columns& responses) {
  AnalysisResult result{Json::object()};
  Table table{"lrrl", {{"", "last third against first", "95% interval", ""}}};
  for (const std::size_t column : responses) {
    const std::optional<Drift> drift =
        drift_of(data.numbers(data.group_by({}).at(0).rows, column), kThroughputTolerance);
    if (!drift)
      throw InputError("{}: {} has under six values, too few to tell a drift. Measure for longer.",
                       data.source, data.columns[column]);
    result.json[data.columns[column]] = {{"steady", json_of(drift->is_steady)},
                                         {"change", json_of(drift->change)}};
    table.add({data.columns[column], change_text(drift->change.value),
               change_text(drift->change.low) + " to " + change_text(drift->change.high),
               steadiness_word(drift->is_steady)});
  }
  result.document.add(table);
  return result;
}

}  // namespace loadline
