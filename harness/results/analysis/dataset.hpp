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
  };
  struct Row {
    std::vector<Cell> cells;  ///< One for each column.
    std::size_t line = 0;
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
  /// Brings cells with a unit of time to the unit in their column's name, if it has one.
  void align_times();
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
};

/// With its number, if it is one or a quantity such as 4KiB.
Dataset::Cell cell_of(const std::string& text);

/// A user's CSV file. `decimal_mark` is '.', ',' or, to find it out, zero. A file with no
/// header gets `default_columns`, if it has as many. Throws InputError.
Dataset read_csv(const std::string& path, char decimal_mark,
                 const std::vector<std::string>& default_columns = {});

}  // namespace loadline
