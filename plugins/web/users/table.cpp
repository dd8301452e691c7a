#include "users/table.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <set>

#include "loadline/sdk/atomic_file.hpp"
#include "loadline/sdk/csv.hpp"
#include "loadline/sdk/table_file.hpp"
#include "script/variables.hpp"

namespace loadline::web {
namespace {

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
  const sdk::TableFile file(path, columns);
  Table table{.remarks = {file.remarks().begin(), file.remarks().end()}};
  for (std::set<std::string> seen; const char* written : file.columns()) {
    const std::string& name = table.columns.emplace_back(canonical_name(written));
    if (name.empty() || seen.insert(name).second) continue;
    throw sdk::BadInput(
        fmt::format("{}:{}: two columns have one name, whatever the case. Rename one.", path,
                    file.header_line()));
  }
  for (std::size_t index = 0; index < file.size(); ++index)
    table.rows.emplace_back(file.row(index).begin(), file.row(index).end());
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
