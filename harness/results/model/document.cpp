#include "harness/results/model/document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/quantity.hpp"
#include "harness/results/render/table.hpp"

namespace loadline {
namespace {

std::string without_controls(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' || letter == 0x7f; }, ' ');
  return text;
}

std::string grid_text(const Grid& grid) {
  Table table(grid.alignments);
  for (std::vector<std::string> row : grid.rows) {
    std::ranges::transform(row, row.begin(), without_controls);
    table.add(std::move(row));
  }
  return table.text();
}

}  // namespace

Chart::Series& Chart::series_named(const std::string& name, const char* style) {
  const auto found = std::ranges::find(series, name, &Series::name);
  return found != series.end() ? *found : series.emplace_back(Series{name, style});
}

std::string Document::text() const {
  std::string all;
  bool follows_grid = false;
  for (const Block& block : blocks) {
    if (std::holds_alternative<Chart>(block)) continue;
    const auto* heading = std::get_if<Heading>(&block);
    const auto* grid = std::get_if<Grid>(&block);
    if (!all.empty() && (heading != nullptr || grid != nullptr || follows_grid)) all += "\n";
    follows_grid = grid != nullptr;
    if (heading != nullptr) all += "== " + without_controls(heading->text) + "\n";
    if (grid != nullptr) all += grid_text(*grid);
    if (const auto* paragraph = std::get_if<Paragraph>(&block))
      all += without_controls(paragraph->text) + "\n";
  }
  return all;
}

Measure measure_named(std::string_view name) {
  if (name.ends_with("_share") || name.ends_with("_utilisation")) return Measure::kShare;
  if (name.ends_with("_bytes_per_s")) return Measure::kByteRate;
  if (name.ends_with("_bytes")) return Measure::kBytes;
  return name.ends_with("_us") ? Measure::kTime : Measure::kNumber;
}

std::string figure_text(double value, Measure measure) {
  if (!std::isfinite(value)) return "-";
  switch (measure) {
    case Measure::kTime:
      return format_quantity(value * 1000, LL_UNIT_DURATION);
    case Measure::kShare:
      return format_quantity(value, LL_UNIT_SHARE);
    case Measure::kBytes:
      return format_quantity(value, LL_UNIT_SIZE);
    case Measure::kByteRate:
      return format_quantity(value, LL_UNIT_SIZE) + "/s";
    case Measure::kNumber:
    case Measure::kPercentile:
      break;
  }
  return format_number(value);
}

std::string estimate_text(const Estimate& estimate, Measure measure) {
  const double margin = (estimate.high - estimate.low) / 2;
  return figure_text(estimate.value, measure) +
         (std::isfinite(margin) ? " +- " + figure_text(margin, measure) : "");
}

std::string change_text(double share) {
  return std::isfinite(share) ? fmt::format("{:+.1f}%", 100 * share) : "-";
}

}  // namespace loadline
