#pragma once

#include <string>
#include <vector>

namespace loadline::web {

/// A CSV file's contents. Every row has a cell for each column.
struct Table {
  using Row = std::vector<std::string>;

  Row columns;
  std::vector<Row> rows;
  std::vector<std::string> remarks;  ///< Lines that are written back at the top.
};

/// Reads a file as people and spreadsheets save it. With `columns`, it needs no header, and spaces
/// may separate its cells. Throws sdk::BadInput.
Table read_table(const std::string& path, const Table::Row& columns);

/// Replaces the file whole, with one that only its owner can read. Throws std::system_error.
void write_table(const std::string& path, const Table& table);

}  // namespace loadline::web
