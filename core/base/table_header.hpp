#pragma once

#include "core/base/table_cells.hpp"

namespace loadline {

/// The top of a table.
struct TableHeader {
  std::vector<std::string> columns;
  std::vector<std::string> units;       ///< For each column.
  std::vector<sdk::Csv::Row> own_rows;  ///< Of the names and the units, as they were written.
  std::size_t titles = 0;               ///< How many rows stood above those.
  std::size_t line = 0;                 ///< Zero if the file has no header.
};

/// Takes all that is above the data out of the rows. Titles join the remarks. Throws sdk::BadInput.
TableHeader take_table_header(TableCells& cells, const TableForm& form);

bool holds_value(const sdk::Csv::Row& row);
std::size_t filled_cells(const std::vector<std::string>& cells);
/// Empty past the row's end.
std::string_view cell_at(const sdk::Csv::Row& row, std::size_t column);
[[noreturn]] void reject_second_table(const sdk::Csv& csv, std::size_t line);

}  // namespace loadline
