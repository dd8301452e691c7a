#include "harness/results/analysis/dataset.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"

namespace loadline {
namespace {

/// Numbers by size, then words by the alphabet, but for "low" before "high".
std::pair<double, std::string> rank_of_level(const Dataset::Cell& cell) {
  if (!std::isnan(cell.number)) return {cell.number, ""};
  const std::string word = to_lower(cell.text);
  return {std::numeric_limits<double>::infinity(), word == "low" || word == "-" ? "" : word};
}

std::string last_word_of(const std::string& name) {
  const std::string simple = simplified_name(name);
  return simple.substr(simple.rfind('_') + 1);
}

/// In seconds. Longer units do not count: `latency_min` is the least latency.
std::optional<double> time_unit_named_in(const std::string& name) {
  const std::optional<double> nanos =
      parse_quantity("1" + last_word_of(name), LL_UNIT_DURATION).value;
  return nanos && *nanos <= 1e9 ? std::optional(*nanos / 1e9) : std::nullopt;
}

/// What 1 is per second, by a name or a unit such as "requests per 5 min", "kops/s" or "rpm".
std::optional<double> rate_unit_named_in(const std::string& name) {
  const std::string simple = simplified_name(replaced(name, "/", " per "));
  std::vector<std::string> words = split(simple, '_');
  std::erase(words, "");
  words.resize(words.size() + 3);
  double scale = 1;
  std::optional<double> period;
  for (std::size_t at = 0; at + 3 < words.size(); ++at) {
    const std::string& word = words[at];
    const auto is_among = [&](std::initializer_list<std::string_view> some) {
      return std::ranges::count(some, word) > 0;
    };
    if (is_among({"k", "kops", "kreq", "krps", "kqps", "ktps", "thousand", "thousands"}))
      scale = 1e3;
    if (is_among({"mops", "mreq", "mrps", "mqps", "million", "millions"})) scale = 1e6;
    if (is_among({"krps", "kqps", "ktps", "mrps", "mqps", "rps", "qps", "tps"})) period = 1;
    if (is_among({"rpm", "qpm", "tpm"})) period = 60;
    if (word != "per" || period) continue;
    // "0.5s" has become two words, and so has "1,000ms".
    const std::string& next = words[at + 2];
    const std::size_t digits = std::min(next.find_first_not_of("0123456789"), next.size());
    const bool is_fraction = digits > 0 && (digits != 3 || words[at + 1] == "0");
    const std::string start = words[at + 1] + (is_fraction ? "." : "") + next;
    period = parse_period(start);
    if (!period && is_fraction) period = parse_period(start + words[at + 3]);
    if (!period) period = parse_period(words[at + 1]);
  }
  return period ? std::optional(scale / *period) : std::nullopt;
}

/// In seconds. In a row of units, "min" is a minute.
std::optional<double> time_unit_of(const Dataset& data, std::size_t column) {
  const std::string unit =
      replaced(replaced(data.unit_of(column), "milliseconds", "ms"), "microseconds", "us");
  const std::optional<double> seconds = parse_period(unit);
  return seconds ? seconds : time_unit_named_in(data.columns[column]);
}

}  // namespace

std::string simplified_name(const std::string& name) {
  std::string simple = to_lower(name);
  std::ranges::replace_if(
      simple, [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0; }, '_');
  return simple.erase(simple.find_last_not_of('_') + 1);
}

bool names_another_statistic(const std::string& simple_name) {
  return std::ranges::any_of(split(simple_name, '_'), [](const std::string& word) {
    constexpr std::array kWords{"min", "max",   "median", "sd",
                                "std", "stdev", "stddev", "percentile"};
    return std::ranges::count(kWords, word) > 0 ||
           (word.starts_with('p') && word.size() > 1 &&
            word.find_first_not_of("0123456789", 1) == std::string::npos);
  });
}

Dataset::Cell cell_of(const std::string& text) {
  const auto quantity = guess_quantity(text);
  if (!quantity) return {text};
  const auto [value, unit] = *quantity;
  return {.text = text,
          .number = unit == LL_UNIT_DURATION ? value / 1e9 : value,
          .is_time = unit == LL_UNIT_DURATION,
          .is_rate = unit == LL_UNIT_RATE};
}

std::size_t Dataset::column(const std::string& name) const {
  auto found = std::ranges::find(columns, name);
  if (found == columns.end())
    found = std::ranges::find(columns, simplified_name(name), simplified_name);
  if (found == columns.end())
    throw InputError("{} has no column \"{}\". {}", source, name, suggest(name, columns));
  return static_cast<std::size_t>(found - columns.begin());
}

std::optional<std::size_t> Dataset::guess_column(const std::vector<std::string>& starts) const {
  for (const std::string& start : starts) {
    for (std::size_t index = 0; index < columns.size(); ++index) {
      const std::string name = simplified_name(columns[index]);
      const bool has_values =
          std::ranges::any_of(rows, [&](const Row& row) { return !row.cells[index].text.empty(); });
      const bool fits =
          name == start || (name.starts_with(start + "_") && !names_another_statistic(name));
      if (has_values && fits) return index;
    }
  }
  return std::nullopt;
}

double Dataset::number(const Row& row, std::size_t column) const {
  const Cell& cell = row.cells[column];
  if (cell.lacks_unit) {
    throw InputError(
        "{}:{}: \"{}\" under {} has no unit, and other cells there have. Give it one, or add one "
        "to the column's name, as in \"(ms)\".",
        source, row.line, printable(cell.text, 40), columns[column]);
  }
  if (std::isnan(cell.number) && !cell.text.empty()) {
    throw InputError("{}:{}: \"{}\" under {} is no number. Correct it, or empty the cell.", source,
                     row.line, printable(cell.text, 40), columns[column]);
  }
  return cell.number;
}

std::vector<double> Dataset::numbers(const std::vector<const Row*>& some,
                                     std::size_t column) const {
  std::vector<double> all;
  for (const Row* row : some) {
    if (const double value = number(*row, column); !std::isnan(value)) all.push_back(value);
  }
  return all;
}

double Dataset::seconds_per_unit(std::size_t column, double fallback) const {
  if (std::ranges::any_of(rows, [&](const Row& row) { return row.cells[column].is_time; }))
    return 1;
  return time_unit_of(*this, column).value_or(fallback);
}

std::string Dataset::unit_of(std::size_t column) const {
  return column < units.size() ? units[column] : "";
}

std::optional<double> Dataset::rate_unit(std::size_t column) const {
  const std::optional<double> own = rate_unit_named_in(unit_of(column));
  return own ? own : rate_unit_named_in(columns[column]);
}

void Dataset::make_per_second(std::size_t column) {
  const double unit = rate_unit(column).value_or(1);
  if (unit == 1) return;
  for (Row& row : rows) row.cells[column].number *= unit;
}

void Dataset::align_units() {
  for (std::size_t column = 0; column < columns.size(); ++column) {
    const double rate = rate_unit(column).value_or(1);
    for (Row& row : rows) {
      Cell& cell = row.cells[column];
      if (cell.is_rate && rate != 1) cell = {cell.text, round_to_digits(cell.number / rate, 12)};
    }
    if (std::ranges::none_of(rows, [&](const Row& row) { return row.cells[column].is_time; }))
      continue;
    const std::optional<double> unit = time_unit_of(*this, column);
    for (Row& row : rows) {
      Cell& cell = row.cells[column];
      if (unit && cell.is_time) cell = {cell.text, round_to_digits(cell.number / *unit, 12)};
      cell.lacks_unit = !unit && !cell.is_time && std::abs(cell.number) > 0;
    }
  }
}

Measure Dataset::measure_of(std::size_t column) const {
  return measures.contains(column) ? measures.at(column) : measure_named(columns[column]);
}

std::vector<Dataset::Group> Dataset::group_by(const Columns& by) const {
  std::map<std::vector<std::pair<double, std::string>>, Group> groups;
  for (const Row& row : rows) {
    std::vector<Cell> levels;
    std::vector<std::pair<double, std::string>> ranks;
    for (const std::size_t index : by) {
      ranks.push_back(rank_of_level(levels.emplace_back(row.cells[index])));
      if (factors)
        ranks.back().second += " " + levels.back().text;  // a sweep's 1.1 is not its 1.10
    }
    groups.try_emplace(ranks, Group{levels}).first->second.rows.push_back(&row);
  }
  return collect(groups, [](const auto& entry) { return entry.second; });
}

std::string Dataset::describe(const Columns& by, const std::vector<Cell>& levels) const {
  std::vector<std::string> parts;
  parts.reserve(by.size());
  for (const std::size_t index : by)
    parts.push_back(columns[index] + "=" + levels[parts.size()].text);
  return join(parts, ", ");
}

void Dataset::keep_where(const std::string& condition) {
  const std::size_t equals = condition.find('=');
  if (equals == std::string::npos)
    throw InputError("--where " + condition + ": write COLUMN=VALUE, or COLUMN=A,B.");
  const std::size_t index = column(condition.substr(0, equals));
  const auto wanted =
      collect(split(condition.substr(equals + 1), ','),
              [](const std::string& value) { return rank_of_level(cell_of(value)); });
  std::erase_if(rows, [&](const Row& row) {
    const Cell& cell = row.cells[index];
    return std::ranges::count(wanted, rank_of_level(cell)) +
               std::ranges::count(wanted, rank_of_level(cell_of(cell.text))) ==
           0;
  });
  if (rows.empty()) throw InputError("{} has no row with {}. Check the value.", source, condition);
}

}  // namespace loadline
