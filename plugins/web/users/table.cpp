#include "users/table.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <set>

#include "loadline/sdk/atomic_file.hpp"
#include "loadline/sdk/csv.hpp"
#include "loadline/sdk/text_file.hpp"
#include "script/variables.hpp"

namespace loadline::web {
namespace {

Table::Row as_names(Table::Row cells) {
  for (std::string& cell : cells) cell = canonical_name(cell);
  return cells;
}

std::string csv_line(const Table::Row& row) {
  std::string line;
  for (const std::string& cell : row) {
    if (&cell != row.data()) line += ',';
    line += sdk::csv_cell(cell);
  }
  return line + "\n";
}

}  // namespace

Table read_table(const std::string& path, const Table::Row& columns) {
  const std::vector<std::string> lines = sdk::read_csv_lines(sdk::TextFile(path), path);
  sdk::Csv csv(lines, path, columns.empty() ? "\t;," : "\t;, ");
  const sdk::Csv::Row header = columns.empty() ? csv.take_header() : sdk::Csv::Row{columns};
  Table table{as_names(header.cells), {}, csv.remarks};
  for (std::set<std::string> seen; const std::string& name : table.columns) {
    if (!name.empty() && !seen.insert(name).second)
      csv.reject(header.line, "two columns have one name. Rename one.");
  }
  for (auto& [cells, line] : csv.rows) {
    if (cells.size() > table.columns.size()) {
      csv.reject(line, fmt::format("this row has {} cells, and there are {} columns. Put a cell "
                                   "that holds the separator in quotes.",
                                   cells.size(), table.columns.size()));
    }
    if (as_names(cells) == table.columns) continue;  // the header again
    cells.resize(table.columns.size());
    table.rows.push_back(std::move(cells));
  }
  return table;
}

void write_table(const std::string& path, const Table& table) {
  const std::filesystem::path target =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path));
  std::filesystem::create_directories(target.parent_path());
  std::string text;
  for (const std::string& remark : table.remarks) text += remark + "\n";
  text += csv_line(table.columns);
  for (const Table::Row& row : table.rows) text += csv_line(row);
  sdk::AtomicFile file(target, 0600);
  file.write(text);
  file.commit();
}

}  // namespace loadline::web
