#pragma once

#include <optional>
#include <string>
#include <vector>

#include <map>
#include "harness/results/model/document.hpp"

namespace loadline {

/// Measurements in named columns, from a report or a user's file. Its calls throw InputError.
struct Dataset {
  struct Cell {
    std::string text;
    double number = kUnknown;
    bool is_time = false;     ///< It had a unit of time, and `number` is in seconds.
    bool lacks_unit = false;  ///< A bare number among times, which could mean anything.
    bool is_rate = false;     ///< It was as in "30/min", and `number` is per second.
  };
  struct Row {
    std::vector<Cell> cells;  ///< One for each column.
    std::size_t line = 0;
    bool has_title = false;  ///< See TextTable.
  };
  using Columns = std::vector<std::size_t>;
  /// The rows that agree in some columns.
  struct Group {
    std::vector<Cell> levels;
    std::vector<const Row*> rows;
  };

  /// By name, whatever its case.
  [[nodiscard]] std::size_t column(const std::string& name) const;
  /// The first column whose name starts with one of these, taken in turn. Percentiles, extremes
  /// and spreads are passed over.
  [[nodiscard]] std::optional<std::size_t> guess_column(
      const std::vector<std::string>& starts) const;
  /// Refuses a cell that is no number. NaN for an empty one.
  [[nodiscard]] double number(const Row& row, std::size_t column) const;
  /// Those that are not empty.
  [[nodiscard]] std::vector<double> numbers(const std::vector<const Row*>& some,
                                            std::size_t column) const;
  /// How many seconds a number of that column is: by its cells, by its name, or else `fallback`.
  [[nodiscard]] double seconds_per_unit(std::size_t column, double fallback) const;
  /// From a row of units; or empty.
  [[nodiscard]] std::string unit_of(std::size_t column) const;
  /// What 1 in that column is per second, if its unit or its name is as in "requests per minute".
  [[nodiscard]] std::optional<double> rate_unit(std::size_t column) const;
  /// Brings cells with a unit of time or of rate to their column's unit, if it has one.
  void align_units();
  /// For a column of rates.
  void make_per_second(std::size_t column);
  [[nodiscard]] Measure measure_of(std::size_t column) const;

  /// In the order of their levels.
  [[nodiscard]] std::vector<Group> group_by(const Columns& by) const;
  /// "a=1, b=2"
  [[nodiscard]] std::string describe(const Columns& by, const std::vector<Cell>& levels) const;
  /// Keeps the rows that have one of the values of "COLUMN=A,B".
  void keep_where(const std::string& condition);

  std::string source;
  std::vector<std::string> columns;
  std::vector<Row> rows;
  /// Known for a report, and for the CSV file that is made from one.
  std::optional<Columns> factors;
  std::map<std::size_t, Measure> measures{};  ///< By column, where its name does not tell.
  std::vector<std::string> units{};           ///< Of a user's file, for each column.
  std::vector<std::string> remarks{};         ///< Of a user's file, with its titles.
  std::vector<std::string> omissions{};       ///< A sentence on each of its rows that was left out.
};

/// Lower case, with _ for all but letters and digits.
std::string simplified_name(const std::string& name);
/// A percentile, an extreme or a spread.
bool names_another_statistic(const std::string& simple_name);

/// With its number, if it is one or a quantity such as 4KiB.
Dataset::Cell cell_of(const std::string& text);

/// A user's table. `decimal_mark` is '.', ',' or, to find it out, zero. A file with no
/// header gets `default_columns`, if it has as many. Throws InputError.
Dataset read_csv(const std::string& path, char decimal_mark,
                 const std::vector<std::string>& default_columns = {});

}  // namespace loadline
