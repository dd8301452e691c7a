#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "loadline/sdk/host.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::sdk {

/// A spreadsheet runs a cell that starts so, unless an apostrophe comes first.
inline bool starts_formula(std::string_view cell) {
  const std::size_t first = cell.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(cell[first]) != std::string_view::npos;
}

/// Text as one cell of a CSV line, which no spreadsheet takes for a formula.
inline std::string csv_cell(std::string_view text) {
  std::string cell = starts_formula(text) ? "'" : "";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return text.find_first_of(",;\t\"\r\n# ") == std::string_view::npos ? cell : '"' + cell + '"';
}

/// All that `reader.read_line()` gives, for Csv. Throws BadInput past 2 million lines or 128 MiB.
template <class Reader>
std::vector<std::string> read_csv_lines(Reader reader, const std::string& name) {
  constexpr std::size_t kMostLines = 2'000'000;
  constexpr std::size_t kMostBytes = std::size_t{128} << 20U;
  std::vector<std::string> lines;
  std::size_t bytes = 0;
  while (const std::optional<std::string_view> line = reader.read_line()) {
    bytes += lines.emplace_back(*line).size();
    if (lines.size() > kMostLines || bytes > kMostBytes)
      throw BadInput(name + ": the file has over 2 million lines or 128 MiB. Is it the right one?");
  }
  return lines;
}

/// Splits lines of CSV into cells. Cells are trimmed; empty rows and empty cells at a row's end are
/// left out. A line that starts with "# " is a remark. For a user's file, use TableFile.
class Csv {
 public:
  struct Row {
    std::vector<std::string> cells;
    std::size_t line = 0;
  };

  /// `lines` outlive it, and `name` is for messages. `separators` are those to choose from, the
  /// likeliest first. Throws BadInput.
  Csv(std::span<const std::string> lines, std::string name, std::string_view separators = "\t;,")
      : name_(std::move(name)), lines_(lines) {
    skip_remarks();
    const bool is_declared =
        next_ < lines.size() && lines[next_].starts_with("sep=") && lines[next_].size() > 4;
    separator = is_declared ? lines[next_++][4] : likeliest_of(separators);
    for (skip_remarks(); next_ < lines.size(); skip_remarks()) {
      Row row{{}, next_ + 1};
      rest_ = lines[next_++];
      for (bool has_more = true; has_more;) has_more = take_cell(row.cells.emplace_back());
      while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
      if (!row.cells.empty()) rows.push_back(std::move(row));
    }
  }

  /// Takes out the header, and any title above it: it is the first row with as many filled cells as
  /// most rows have.
  Row take_header() {
    std::map<std::size_t, std::size_t> rows_by_width;
    const auto width_of = [](const Row& row) {
      return row.cells.size() - static_cast<std::size_t>(std::ranges::count(row.cells, ""));
    };
    std::size_t usual = 0;
    for (const Row& row : rows) {
      const std::size_t count = ++rows_by_width[width_of(row)];
      if (count + (usual == 1 ? 1 : 0) > rows_by_width[usual]) usual = width_of(row);
    }
    const auto found =
        std::ranges::find_if(rows, [&](const Row& row) { return width_of(row) >= usual; });
    if (found == rows.end()) return {};
    Row header = *found;
    for (const Row& title : std::span(rows.begin(), found))
      remarks.push_back("# " + lines_[title.line - 1]);
    rows.erase(rows.begin(), found + 1);
    return header;
  }

  [[noreturn]] void reject(std::size_t line, const std::string& message) const {
    throw BadInput(name_ + ":" + std::to_string(line) + ": " + message);
  }

  char separator = ',';
  std::vector<Row> rows;
  std::vector<std::string> remarks;  ///< With the titles, once the header is taken.

 private:
  void skip_remarks() {
    for (;
         next_ < lines_.size() && (trim(lines_[next_]).empty() || lines_[next_].starts_with("# "));
         ++next_) {
      if (lines_[next_].starts_with('#')) remarks.push_back(lines_[next_]);
    }
  }

  /// The one that the most of the first lines have outside quotes.
  [[nodiscard]] char likeliest_of(std::string_view separators) const {
    const auto lines_with = [&](char wanted) {
      return std::ranges::count_if(
          lines_.subspan(next_, std::min<std::size_t>(50, lines_.size() - next_)),
          [&](const std::string& line) {
            bool is_quoted = false;
            return std::ranges::any_of(trim(line), [&](char letter) {
              is_quoted = is_quoted != (letter == '"');
              return !is_quoted && letter == wanted;
            });
          });
    };
    const char best = std::ranges::max(separators, {}, lines_with);
    return lines_with(best) > 0 ? best : ',';
  }

  /// Returns whether another follows.
  bool take_cell(std::string& cell) {
    rest_.remove_prefix(
        std::min(rest_.find_first_not_of(separator == '\t' ? " " : " \t"), rest_.size()));
    const bool is_quoted = rest_.starts_with('"');
    if (is_quoted) take_quoted(cell);
    const std::size_t end = rest_.find(separator);
    const std::string_view plain = trim(rest_.substr(0, end));
    if (is_quoted && !plain.empty())
      reject(next_,
             R"(a cell goes on after its closing quote. Write a quote inside a cell as "".)");
    cell += plain;
    if (cell.starts_with('\'') && starts_formula(cell)) cell.erase(0, 1);
    rest_.remove_prefix(end == std::string_view::npos ? rest_.size() : end + 1);
    return end != std::string_view::npos;
  }

  void take_quoted(std::string& cell) {
    const std::size_t first_line = next_;
    for (rest_.remove_prefix(1);;) {
      const std::size_t quote = rest_.find('"');
      cell += rest_.substr(0, quote);
      if (quote == std::string_view::npos) {
        if (next_ == lines_.size()) reject(first_line, "a quote is never closed. Close it.");
        cell += '\n';
        rest_ = lines_[next_++];
        continue;
      }
      rest_.remove_prefix(quote + 1);
      if (!rest_.starts_with('"')) return;
      cell += '"';
      rest_.remove_prefix(1);
    }
  }

  std::string name_;
  std::span<const std::string> lines_;
  std::size_t next_ = 0;
  std::string_view rest_;
};

}  // namespace loadline::sdk
