#include "harness/run/curve_file.hpp"

#include <fmt/core.h>
#include <time.h>  // NOLINT(modernize-deprecated-headers): for strptime

#include <cmath>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/load/stages_reader.hpp"
#include "core/spec/values.hpp"
#include "harness/results/analysis/dataset.hpp"

namespace loadline {
namespace {

/// Seconds, from a time of day or from a date and a time that read only one way. NaN for other
/// text.
double clock_time_in(const std::string& text) {
  for (const char* format :
       {"%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M", "%Y/%m/%d %H:%M", "%d %b %Y %H:%M", "%H:%M"}) {
    std::tm parts{.tm_mday = 1, .tm_year = 70};
    const bool is_midnight = text.starts_with("24:");
    const std::string usual = is_midnight ? "00" + text.substr(2) : text;
    const char* rest = strptime(usual.c_str(), format, &parts);
    if (rest == nullptr) continue;
    double seconds = is_midnight ? 86'400 : 0;
    if (*rest == ':') {
      char* end = nullptr;
      seconds += std::strtod(rest + 1, &end);
      rest = end;
    }
    std::tm zone{};
    if (*rest != '\0') rest = strptime(rest, " %z", &zone);
    if (rest != nullptr && *rest == '\0')
      return static_cast<double>(timegm(&parts) - zone.tm_gmtoff) + seconds;
  }
  return kUnknown;
}

/// The words of a column's name, in lower case.
std::vector<std::string> words_of_column(const std::string& name) {
  std::string text = replaced(to_lower(name), "/", " per ");
  std::ranges::replace_if(
      text, [](unsigned char letter) { return std::isalnum(letter) == 0; }, ' ');
  return split(text, ' ');
}

/// The seconds in the minute or the hour that a column's name speaks of; or else 1.
double long_unit_in(const std::string& name) {
  for (const std::string& word : words_of_column(name)) {
    if (word == "min" || word.starts_with("minute")) return 60;
    if (word == "h" || word.starts_with("hour")) return 3600;
  }
  return 1;
}

std::size_t column_for(const Dataset& data, const Node& level, const char* key,
                       std::optional<std::size_t> usual) {
  if (const Node* given = level.find(key)) return data.column(read_text(*given));
  if (!usual)
    level.reject("it is not clear which column of {} is meant. Add `{}: NAME`; there are {}.",
                 data.source, key, join(data.columns, ", "));
  return *usual;
}

/// A spreadsheet writes a date that has lost its format as the days since 1900.
void refuse_day_numbers(const Dataset& data, std::size_t time) {
  constexpr double kYear2000 = 36'526;
  constexpr double kYear2100 = 73'051;
  const Dataset::Cell& first = data.rows[0].cells[time];
  const bool has_unit = data.seconds_per_unit(time, 0) > 0;
  if (!has_unit && first.number >= kYear2000 && first.number < kYear2100 &&
      data.rows[1].cells[time].number - first.number < 1) {
    throw InputError(
        "{}:{}: \"{}\" could be seconds, or a spreadsheet's number for a date. Name the column "
        "time_s, or write dates as 2026-03-04 10:00.",
        data.source, data.rows[0].line, first.text);
  }
}

/// NaN for an empty cell. `unit` is the seconds that a plain 1 stands for.
double seconds_in(const Dataset& data, const Dataset::Row& row, std::size_t time, double unit) {
  const Dataset::Cell& cell = row.cells[time];
  if (const double clock = clock_time_in(cell.text); !std::isnan(clock)) return clock;
  if (std::isnan(cell.number) && !cell.text.empty()) {
    throw InputError(
        "{}:{}: \"{}\" is no time. Write seconds, 10:00 or 2026-03-04 10:00, or remove the row.",
        data.source, row.line, printable(cell.text, 40));
  }
  return data.number(row, time) * unit;
}

Node curve_from(const Node& level) {
  allow_keys(level, {"file", "time", "column", "decimal"});
  const Node* decimal = level.find("decimal");
  const char mark = decimal == nullptr                               ? '\0'
                    : read_choice(*decimal, {"point", "comma"}) == 0 ? '.'
                                                                     : ',';
  Dataset data = read_csv(read_path(level.require("file")), mark, {"time", level.key});
  const std::size_t time =
      column_for(data, level, "time",
                 data.guess_column({"time", "t", "timestamp", "second", "seconds", "minute",
                                    "minutes", "hour", "hours"})
                     .value_or(0));
  const std::size_t amount =
      column_for(data, level, "column",
                 data.columns.size() == 2
                     ? 1 - time
                     : data.guess_column({level.key, "rps", "qps", "requests", "users", "load"}));
  if (data.rows.size() < 2 || data.rows.size() > kMostCurvePoints)
    throw InputError("{} has {} rows. A curve takes from 2 to 10,000.", data.source,
                     data.rows.size());
  refuse_day_numbers(data, time);
  const double time_unit = data.seconds_per_unit(time, long_unit_in(data.columns[time]));
  if (level.key == "rate") data.make_per_second(amount);

  Node curve{.kind = LL_NODE_LIST, .source = data.source};
  double first = kUnknown;
  double previous = 0;
  for (const Dataset::Row& row : data.rows) {
    Node point{.kind = LL_NODE_LIST, .source = data.source, .line = static_cast<int>(row.line)};
    const double seconds = seconds_in(data, row, time, time_unit);
    const double value = data.number(row, amount);
    if (std::isnan(first)) first = previous = seconds;
    if (std::isnan(seconds) || std::isnan(value))
      point.reject("this row lacks its time or its " + level.key +
                   ". Fill it in, or remove the row.");
    if (seconds < std::exchange(previous, seconds))
      point.reject("this time is before the one above it. Sort the rows by their time.");
    for (const std::string& text :
         {fmt::format("{:.12g}s", seconds - first),
          fmt::format("{:.12g}", level.key == "rate" ? value : std::round(value))})
      point.children.push_back(
          {.kind = LL_NODE_TEXT, .text = text, .source = point.source, .line = point.line});
    curve.children.push_back(std::move(point));
  }
  return curve;
}

}  // namespace

void inline_curve_files(Node& load) {
  Node* stages = load.find("stages");
  if (stages == nullptr) return;
  for (Node& stage : stages->is_list() ? std::span(stages->children) : std::span(stages, 1)) {
    for (Node& level : stage.children) {
      if ((level.key != "rate" && level.key != "clients") || level.find("file") == nullptr)
        continue;
      Node curve;
      try {
        curve = curve_from(level);
      } catch (const InputError& error) {
        throw InputError(replaced(error.what(), "Add --decimal point, or --decimal comma.",
                                  "Beside `file`, add `decimal: point` or `decimal: comma`."));
      }
      level.children.clear();
      level.put("curve", std::move(curve));
    }
  }
}

}  // namespace loadline
