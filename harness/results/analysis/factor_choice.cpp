#include "harness/results/analysis/factor_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/table_words.hpp"
#include "core/base/text.hpp"

namespace loadline {
namespace {

/// Less "number" and the like. "#" has none.
std::vector<std::string> telling_words(const std::string& column) {
  std::vector<std::string> words = split(simplified_name(column), '_');
  std::erase_if(words, [](const std::string& word) {
    return word.empty() || word == "no" || word == "nr" || word == "number" || word == "id";
  });
  return words;
}

bool counts_repetitions(const Dataset& data, std::size_t column) {
  const std::vector<std::string> words = telling_words(data.columns[column]);
  if (words.size() != 1 || !names_repetition(words[0])) return false;
  // The other words may also name a setting, and then do not start from 1.
  static const std::set<std::string> sure{"repetition", "rep", "replicate", "run", "trial"};
  return sure.contains(words[0]) ||
         (data.rows[0].cells[column].number == 1 && words[0] != "replication");
}

/// What is usually measured, or noted beside a measurement.
bool names_outcome(const std::string& column) {
  static const std::set<std::string> words{
      "throughput", "latency", "response", "mean",   "avg",      "average", "total",
      "error",      "errors",  "cpu",      "ops",    "rps",      "qps",     "tps",
      "variance",   "ci",      "timeouts", "failed", "note",     "notes",   "comment",
      "comments",   "remark",  "remarks",  "date",   "timestamp"};
  const std::string name = simplified_name(column);
  return telling_words(column).empty() || names_another_statistic(name) ||
         std::ranges::any_of(split(name, '_'), [](auto& word) { return words.contains(word); });
}

void note_spellings(const Dataset& data, std::size_t column,
                    const std::vector<Dataset::Group>& levels, Document& notes) {
  for (const Dataset::Group& level : levels) {
    const std::string& text = level.levels[0].text;
    const auto other = std::ranges::find_if(
        level.rows, [&](const Dataset::Row* row) { return row->cells[column].text != text; });
    if (other == level.rows.end()) continue;
    notes.say(fmt::format(R"(Under {}, "{}" and "{}" count as one level.)", data.columns[column],
                          text, (*other)->cells[column].text));
  }
}

/// A factor's levels come again and again. What was measured has values of its own.
bool looks_measured(const Dataset& data, std::size_t column,
                    const std::vector<Dataset::Group>& levels, bool is_crossed) {
  const auto lone = static_cast<std::size_t>(std::ranges::count_if(levels, [](const auto& level) {
    return level.rows.front()->line == level.rows.back()->line;
  }));
  static const std::set<std::string> statistics{"mean", "avg",   "average", "median",  "sd",
                                                "std",  "stdev", "stddev",  "std_dev", "variance"};
  // Merged cells have each level once, with empty cells below it.
  const auto empty = std::ranges::count_if(
      data.rows, [&](const Dataset::Row& row) { return row.cells[column].text.empty(); });
  const bool is_merged =
      !data.rows[0].cells[column].text.empty() && 2 * empty >= std::ssize(data.rows);
  return statistics.contains(simplified_name(data.columns[column])) ||
         (lone > 0 && names_outcome(data.columns[column])) ||
         (is_crossed && !is_merged && lone > 2 && 2 * lone > levels.size());
}

}  // namespace

Dataset::Columns find_factors(const Dataset& data, const Dataset::Columns& measured,
                              bool is_crossed, Document& notes) {
  Dataset::Columns factors;
  Dataset::Columns outcomes;
  for (std::size_t column = 0; column < data.columns.size(); ++column) {
    const bool could_be = data.factors ? std::ranges::count(*data.factors, column) > 0
                                       : !counts_repetitions(data, column);
    if (!could_be || std::ranges::count(measured, column) > 0) continue;
    const std::vector<Dataset::Group> levels = data.group_by({column});
    const bool is_outcome = !data.factors && looks_measured(data, column, levels, is_crossed);
    if (levels.size() > 1) (is_outcome ? outcomes : factors).push_back(column);
    if (!is_outcome) note_spellings(data, column, levels, notes);
  }
  // Something was varied: if not the load of a curve, then one of these.
  if (factors.empty() && outcomes.size() == 1 && measured.size() == 1) return outcomes;
  if (!outcomes.empty()) {
    const auto names = collect(outcomes, [&](std::size_t column) { return data.columns[column]; });
    notes.say("Taken as measured or noted, and not as factors: " + join(names, ", ") +
              ". --factors changes that.");
  }
  return factors;
}

void refuse_empty_levels(const Dataset& data, const Dataset::Columns& factors) {
  if (data.factors) return;
  for (const Dataset::Row& row : data.rows) {
    for (const std::size_t column : factors) {
      if (!row.cells[column].text.empty()) continue;
      throw InputError(
          "{}:{}: this row has no {}. Fill in every row, also where cells were merged. If that "
          "column is no factor, name the factors with --factors A,B.",
          data.source, row.line, data.columns[column]);
    }
  }
}

void refuse_second_experiment(const Dataset& data, const Dataset::Columns& factors) {
  const auto is_at_start = [&](const Dataset::Row& row) {
    return std::ranges::all_of(factors, [&](std::size_t column) {
      return row.cells[column].text == data.rows[0].cells[column].text;
    });
  };
  // A run with a number of its own is a repetition, whatever stands above it.
  Dataset::Columns counters;
  for (std::size_t column = 0; column < data.columns.size(); ++column)
    if (counts_repetitions(data, column)) counters.push_back(column);
  const auto is_later_run = [&](const Dataset::Row& next, const Dataset::Row& row) {
    return std::ranges::any_of(counters, [&](std::size_t column) {
      // One that changes with every row only numbers the rows.
      return data.rows[0].cells[column].number == data.rows[1].cells[column].number &&
             next.cells[column].number == row.cells[column].number + 1;
    });
  };
  const auto before = std::ranges::adjacent_find(data.rows, [&](const auto& row, const auto& next) {
    return next.has_title && is_at_start(next) && !is_at_start(row) && !is_later_run(next, row);
  });
  if (before == data.rows.end()) return;
  throw InputError(
      "{}:{}: a second table starts here, under a title of its own. Keep one table in a file, or "
      "tell the two apart by a column. If these rows are repetitions, remove the title.",
      data.source, std::next(before)->line);
}

}  // namespace loadline
