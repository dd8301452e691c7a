#include "users/table.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <set>

#include "http/syntax.hpp"
#include "loadline/sdk/text_file.hpp"
#include "script/variables.hpp"

namespace loadline::web {
namespace {

/// A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
bool starts_formula(std::string_view cell) {
  const std::size_t first = cell.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(cell[first]) != std::string_view::npos;
}

class RowReader {
 public:
  RowReader(const std::string& path, bool may_use_spaces)
      : file(path), may_use_spaces_(may_use_spaces) {}

  /// Skips empty rows, and leaves out empty cells at a row's end.
  std::optional<Table::Row> next() {
    while (const std::optional<std::string_view> line = file.read_line()) {
      rest_ = *line;
      if (separator_ == 0 && !choose_separator()) continue;
      Table::Row row;
      for (bool has_more = true; has_more;) has_more = take_cell(row.emplace_back());
      while (!row.empty() && row.back().empty()) row.pop_back();
      if (!row.empty()) return row;
    }
    return std::nullopt;
  }

  sdk::TextFile file;

 private:
  /// From the first line that says anything. Returns whether that line is a row.
  bool choose_separator() {
    const std::string_view line = http::trimmed(rest_);
    if (line.empty() || line.starts_with('#')) return false;
    if (rest_.starts_with("sep=") && rest_.size() > 4) {
      separator_ = rest_[4];
      return false;
    }
    separator_ = may_use_spaces_ ? ' ' : ',';
    bool is_quoted = false;
    for (const char letter : rest_) {
      is_quoted = is_quoted != (letter == '"');
      if (is_quoted || (letter != ',' && letter != ';' && letter != '\t')) continue;
      separator_ = letter;
      break;
    }
    return true;
  }

  void skip_blanks() {
    rest_.remove_prefix(
        std::min(rest_.find_first_not_of(separator_ == '\t' ? " " : " \t"), rest_.size()));
  }

  /// Returns whether another follows.
  bool take_cell(std::string& cell) {
    skip_blanks();
    const bool is_quoted = rest_.starts_with('"');
    if (is_quoted) take_quoted(cell);
    const std::size_t end = rest_.find(separator_);
    const std::string_view plain = http::trimmed(rest_.substr(0, end));
    if (is_quoted && !plain.empty()) {
      file.reject("a cell goes on after its closing quote. Write a quote inside a cell as \"\".");
    }
    cell += plain;
    if (cell.starts_with('\'') && starts_formula(cell)) cell.erase(0, 1);
    rest_.remove_prefix(end == std::string_view::npos ? rest_.size() : end + 1);
    return end != std::string_view::npos;
  }

  void take_quoted(std::string& cell) {
    const std::uint64_t first_line = file.line_number();
    for (rest_.remove_prefix(1);;) {
      const std::size_t quote = rest_.find('"');
      cell += rest_.substr(0, quote);
      if (quote == std::string_view::npos) {
        const std::optional<std::string_view> line = file.read_line();
        if (!line)
          throw sdk::BadInput(
              fmt::format("{}:{}: a quote is never closed. Close it.", file.path(), first_line));
        cell += '\n';
        rest_ = *line;
        continue;
      }
      rest_.remove_prefix(quote + 1);
      if (!rest_.starts_with('"')) return;
      cell += '"';
      rest_.remove_prefix(1);
    }
  }

  bool may_use_spaces_;
  char separator_ = 0;
  std::string_view rest_;
};

Table::Row as_names(Table::Row cells) {
  for (std::string& cell : cells) cell = canonical_name(cell);
  return cells;
}

std::string csv_line(const Table::Row& row) {
  std::string line;
  for (const std::string& cell : row) {
    if (&cell != row.data()) line += ',';
    const bool is_plain = cell.find_first_of(",;\t\"\r\n# ") == std::string::npos;
    if (!is_plain) line += '"';
    if (starts_formula(cell)) line += '\'';
    for (const char letter : cell) line.append(letter == '"' ? 2 : 1, letter);
    if (!is_plain) line += '"';
  }
  return line + "\n";
}

}  // namespace

Table read_table(const std::string& path, const Table::Row& columns) {
  RowReader reader(path, !columns.empty());
  Table table{as_names(columns), {}};
  while (std::optional<Table::Row> row = reader.next()) {
    // A line with one cell above a wider one is the sheet's title.
    if (columns.empty() && table.rows.empty() &&
        table.columns.size() <= (row->size() > 1 ? 1 : 0)) {
      table.columns = as_names(*row);
      std::set<std::string> seen;
      for (const std::string& name : table.columns) {
        if (!name.empty() && !seen.insert(name).second)
          reader.file.reject("two columns have one name. Rename one.");
      }
    } else if (row->size() > table.columns.size()) {
      reader.file.reject(
          fmt::format("this row has {} cells, and there are {} columns. Put a cell that holds the "
                      "separator in quotes.",
                      row->size(), table.columns.size()));
    } else if (!table.rows.empty() || as_names(*row) != table.columns) {
      row->resize(table.columns.size());
      table.rows.push_back(std::move(*row));
    }
  }
  return table;
}

void write_table(const std::string& path, const Table& table) {
  std::string text = csv_line(table.columns);
  for (const Table::Row& row : table.rows) text += csv_line(row);
  const std::filesystem::path target =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path));
  std::filesystem::create_directories(target.parent_path());
  std::string draft = target.string() + ".XXXXXX";
  const int file = mkostemp(draft.data(), O_CLOEXEC);  // with mode 0600
  errno = file >= 0 ? ENOSPC : errno;                  // a short write sets none
  const bool is_written = file >= 0 && write(file, text.data(), text.size()) == std::ssize(text) &&
                          fsync(file) == 0 && rename(draft.c_str(), target.c_str()) == 0;
  const int error = errno;
  if (file >= 0) close(file);
  if (is_written) return;
  if (file >= 0) unlink(draft.c_str());
  throw std::system_error(error, std::generic_category(), path);
}

}  // namespace loadline::web
