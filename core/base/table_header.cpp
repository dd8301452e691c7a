#include "core/base/table_header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>

#include "core/base/markdown.hpp"
#include "core/base/table_words.hpp"
#include "core/base/text.hpp"

namespace loadline {
namespace {

using CsvRow = sdk::Csv::Row;

/// Whether a row's only values count from 1, once or several times, as in "size,1,2,3".
bool only_counts(const CsvRow& row) {
  std::size_t last = 0;
  for (const std::string& cell : row.cells) {
    const bool goes_on = cell == std::to_string(last + 1);
    if (!goes_on && (last == 1 || (cell != "1" && looks_like_value(cell)))) return false;
    last = goes_on ? last + 1 : cell == "1" ? 1 : 0;
  }
  return last != 1 && row.cells[0] != "1" && holds_value(row);
}

/// Neighbours with one name are repetitions where results stand: last, but for their mean.
void number_equal_names(std::vector<std::string>& names) {
  std::size_t end = names.size();
  while (end > 0 && names_summary(names[end - 1])) --end;
  while (end > 0 && !names[end - 1].empty()) {
    std::size_t start = end - 1;
    while (start > 0 && names[start - 1] == names[start]) --start;
    if (start == 0 || start + 1 == end) return;
    for (std::size_t at = start; at < end; ++at)
      names[at] += fmt::format(" run {}", at - start + 1);
    end = start;
  }
}

class HeaderFinder {
 public:
  explicit HeaderFinder(TableCells& cells) : cells_(cells), csv_(cells.csv), rows_(csv_.rows) {}

  TableHeader of_text(const std::vector<std::string>& names) {
    if (!names.empty()) return {names, {}, {{names}}};
    // A column that numbers the rows often has no name.
    const bool has_index = rows_.size() > 1 && rows_[0].cells[0].empty() &&
                           filled_cells(rows_[0].cells) + 1 == rows_[1].cells.size() &&
                           looks_like_value(rows_[1].cells[0]);
    TableHeader header;
    if (has_index || (!rows_.empty() && !cells_.ruled_headers.empty())) {
      header = take(0, 1);
    } else {
      const std::size_t remarks = csv_.remarks.size();
      const CsvRow row = csv_.take_header();
      header = {row.cells, {}, {row}, csv_.remarks.size() - remarks, row.line};
    }
    if (header.columns.size() > 1 && starts_with_units()) {
      header.units = collect(rows_[0].cells, bare_unit);
      header.own_rows.push_back(rows_[0]);
      rows_.erase(rows_.begin());
    }
    return header;
  }

  TableHeader of_list(const std::vector<std::string>& names) {
    const auto is_name = [&](const std::string& cell) {
      return std::ranges::count(names, to_lower(cell)) > 0;
    };
    // One word such as "cache:11211" or "cache.example" is neither a title nor a column's name.
    const auto is_entry = [&](const CsvRow& row) {
      const std::string& first = row.cells[0];
      const std::size_t mark =
          first.find_first_of(std::ranges::any_of(row.cells, is_name) ? ":" : ".:");
      return holds_value(row) || (first.find(' ') == std::string::npos &&
                                  mark != std::string::npos && mark + 1 < first.size());
    };
    const auto found = std::ranges::find_if(rows_, [&](const CsvRow& row) {
      return is_entry(row) || std::ranges::any_of(row.cells, is_name);
    });
    if (found == rows_.end() || is_entry(*found) || found->cells.size() == 1) return {};
    return take(static_cast<std::size_t>(found - rows_.begin()), 1);
  }

  TableHeader of_numbers(const std::vector<std::string>& names) {
    if (!rows_.empty() && rows_[0].cells.size() == names.size() && holds_value(rows_[0]))
      return {names};
    if (names.empty()) name_counted_columns();
    const std::size_t width = usual_width();
    std::optional<std::size_t> place = last_names_above_values(width);
    if (!place && width > 2) place = last_names_above_values(2);
    if (!place) return stand_in(names, width);
    std::size_t at = *place;
    if (at > 0 && is_second_row(at, at - 1)) --at;
    const bool has_two = at + 1 < rows_.size() && is_second_row(at + 1, at);
    refuse_table_above(at);
    const CsvRow above = at > 0 && are_adjacent(at - 1) ? rows_[at - 1] : CsvRow();
    TableHeader header = take(at, has_two ? 2 : 1);
    if (has_two && has_units_of(header.own_rows[1], header.own_rows[0])) {
      header.units = collect(header.own_rows[1].cells, bare_unit);
    } else if (has_two) {
      header.columns = grouped_names(header.own_rows[0], header.own_rows[1]);
    }
    const std::set<std::string> distinct(header.columns.begin(), header.columns.end());
    const bool has_groups = filled_cells(above.cells) > 1;
    if (has_groups && distinct.contains("")) return header;
    if (has_groups && distinct.size() < header.columns.size())
      header.columns = grouped_names(above, {header.columns});
    if (names.empty()) number_equal_names(header.columns);
    return header;
  }

 private:
  /// Columns that are headed 1, 2 and 3, and have no other name, are run 1, run 2 and run 3.
  void name_counted_columns() {
    const auto first = std::ranges::find_if(
        rows_, [](const CsvRow& row) { return row.cells.size() > 2 && holds_value(row); });
    if (first == rows_.end() || !only_counts(*first)) return;
    const auto second =
        static_cast<std::size_t>(std::ranges::find(first->cells, "2") - first->cells.begin());
    const auto is_its_header = [&](const CsvRow& row) {
      // Under "threads", the numbers are levels.
      if (names_counted_things(cell_at(row, second - 1))) return true;
      return !cell_at(row, second).empty() || (!first->cells[0].empty() && !row.cells[0].empty() &&
                                               filled_cells(row.cells) > 1 && !holds_value(row));
    };
    if (std::any_of(rows_.begin(), first, is_its_header) ||
        names_in_remark(*first).size() == first->cells.size())
      return;
    const std::string start = first->cells[0];
    for (CsvRow& row : rows_) {
      if (row.cells[0] != start || !only_counts(row)) continue;
      for (std::string& cell : row.cells)
        if (looks_like_value(cell)) cell.insert(0, "run ");
    }
  }

  /// The words of the remark just above the row, if it has no values.
  [[nodiscard]] std::vector<std::string> names_in_remark(const CsvRow& under) const {
    if (under.line < 2 || !cells_.lines[under.line - 2].starts_with(kEmptyRemark)) return {};
    CsvRow row{split(trim(cells_.lines[under.line - 2].substr(1)), csv_.separator)};
    for (std::string& name : row.cells) name = std::string(trim(name));
    std::erase(row.cells, "");
    return holds_value(row) ? std::vector<std::string>() : row.cells;
  }

  TableHeader take(std::size_t first, std::size_t count) {
    const auto own = std::span(rows_).subspan(first, count);
    TableHeader header{.own_rows = {own.begin(), own.end()}, .titles = first};
    if (count > 0) std::tie(header.columns, header.line) = std::tie(own[0].cells, own[0].line);
    for (const CsvRow& title : std::span(rows_).first(first))
      csv_.remarks.push_back(std::string(kEmptyRemark) + cells_.lines[title.line - 1]);
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(first + count));
    return header;
  }

  /// Some of the rows that follow.
  [[nodiscard]] std::span<const CsvRow> below(std::size_t at) const {
    return std::span(rows_).subspan(at + 1, std::min<std::size_t>(50, rows_.size() - at - 1));
  }

  /// Among text, a unit is known by the numbers below it.
  [[nodiscard]] bool starts_with_units() const {
    if (rows_.size() < 2) return false;
    bool has_numbers = false;
    for (std::size_t column = 0; column < rows_[0].cells.size(); ++column) {
      const std::string& cell = rows_[0].cells[column];
      const bool is_over_numbers = std::ranges::all_of(
          below(0), [&](const CsvRow& row) { return looks_like_value(cell_at(row, column)); });
      if (!bare_unit(cell).empty() && !(is_over_numbers && looks_like_unit(cell))) return false;
      has_numbers = has_numbers || (is_over_numbers && !cell.empty());
    }
    return has_numbers;
  }

  /// Of the rows that hold values.
  [[nodiscard]] std::size_t usual_width() const {
    std::map<std::size_t, std::size_t, std::greater<>> counts{{0, 0}};
    for (const CsvRow& row : rows_)
      if (holds_value(row)) ++counts[row.cells.size()];
    return std::ranges::max_element(counts, {}, [](const auto& each) { return each.second; })
        ->first;
  }

  /// A row of data whose numbers are missing has words that come again.
  [[nodiscard]] bool comes_again(std::size_t at) const {
    return std::ranges::any_of(below(at), [&](const CsvRow& row) {
      for (std::size_t column = 0; column < row.cells.size(); ++column) {
        if (!bare_unit(row.cells[column]).empty() &&
            row.cells[column] == cell_at(rows_[at], column))
          return holds_value(row);
      }
      return false;
    });
  }

  [[nodiscard]] std::optional<std::size_t> last_names_above_values(std::size_t width) const {
    std::optional<std::size_t> place;
    for (std::size_t at = 0; at < rows_.size(); ++at) {
      if (holds_value(rows_[at])) {
        if (place) return place;
      } else if (rows_[at].cells.size() >= width) {
        const bool is_remark =
            place && rows_[at].cells[0].starts_with('#') && !has_units_of(rows_[at], rows_[*place]);
        if (!place || (!is_remark && !comes_again(at))) place = at;
      }
    }
    return std::nullopt;
  }

  static bool has_units_of(const CsvRow& row, const CsvRow& names) {
    const std::set<std::string> distinct(names.cells.begin(), names.cells.end());
    for (std::size_t column = 0; column < row.cells.size(); ++column)
      if (!row.cells[column].empty() && cell_at(names, column).empty()) return false;
    if (row.cells[0].empty() && distinct.size() == names.cells.size()) return true;
    const auto known = std::ranges::count_if(row.cells, [](const std::string& cell) {
      return cell.empty() || looks_like_unit(cell) || names_counted_things(cell);
    });
    return std::ranges::any_of(row.cells, looks_like_unit) && 2 * known > std::ssize(row.cells);
  }

  /// With the next, but for a rule or a remark.
  [[nodiscard]] bool are_adjacent(std::size_t at) const {
    for (std::size_t line = rows_[at].line; line + 1 < rows_[at + 1].line; ++line)
      if (!cells_.lines[line].starts_with(kEmptyRemark)) return false;
    return true;
  }

  /// Whether it has the units of the names above it, or goes on with those names.
  [[nodiscard]] bool is_second_row(std::size_t lower, std::size_t upper) const {
    const CsvRow& names = rows_[upper];
    const CsvRow& row = rows_[lower];
    if (holds_value(names) || holds_value(row) || !are_adjacent(upper)) return false;
    if (has_units_of(row, names)) return !comes_again(lower);
    return row.cells[0].empty() && !names.cells[0].empty() && filled_cells(names.cells) > 1 &&
           !comes_again(lower);
  }

  /// A group's name stands above the first of its columns.
  static std::vector<std::string> grouped_names(const CsvRow& groups, const CsvRow& own) {
    std::vector<std::string> names(std::max(groups.cells.size(), own.cells.size()));
    std::string group;
    for (std::size_t column = 0; column < names.size(); ++column) {
      if (!cell_at(groups, column).empty() || cell_at(own, column).empty())
        group = cell_at(groups, column);
      names[column] = trim(group + " " + std::string(cell_at(own, column)));
    }
    return names;
  }

  /// Details such as "Threads, 8" may stand above a header, and a narrower table may not.
  void refuse_table_above(std::size_t at) const {
    const auto is_data = [](const CsvRow& row) {
      return holds_value(row) && row.cells.size() > 1 &&
             (row.cells.size() > 2 || looks_like_value(row.cells[0]));
    };
    if (std::ranges::count_if(std::span(rows_).first(at), is_data) > 1)
      reject_second_table(csv_, rows_[at].line);
  }

  /// The given names, or those in the remark above the first row, where plotting tools have them.
  TableHeader stand_in(const std::vector<std::string>& names, std::size_t width) {
    const auto first = std::ranges::find_if(rows_, holds_value);
    if (first == rows_.end()) return {};
    if (width == names.size()) {
      TableHeader header = take(static_cast<std::size_t>(first - rows_.begin()), 0);
      header.columns = names;
      return header;
    }
    const std::vector<std::string> own = names_in_remark(*first);
    if (first != rows_.begin() || own.size() != width) return {};
    return {.columns = own, .line = first->line - 1};
  }

  TableCells& cells_;
  sdk::Csv& csv_;
  std::vector<CsvRow>& rows_;
};

void refuse_repeated_names(const sdk::Csv& csv, const TableHeader& header) {
  std::set<std::string_view> seen;
  for (std::size_t column = 0; column < header.columns.size(); ++column) {
    const std::string& name = header.columns[column];
    if (name.empty() || seen.insert(name).second) continue;
    csv.reject(header.line,
               header.columns[column - 1].empty()
                   ? fmt::format("a second table starts in column {}. Keep one table in a file.",
                                 column + 1)
                   : "two columns are named " + printable(name, 60) +
                         R"(. Rename one. If they are repetitions, add "run 1" and "run 2".)");
  }
}

}  // namespace

TableHeader take_table_header(TableCells& cells, const TableForm& form) {
  for (const CsvRow& row : cells.csv.rows) {
    if (row.cells.size() > kMostTableColumns)
      cells.csv.reject(row.line, "this row has over 10,000 columns. Is it the right file?");
  }
  HeaderFinder finder(cells);
  TableHeader header = form.kind == TableForm::Kind::kText   ? finder.of_text(form.names)
                       : form.kind == TableForm::Kind::kList ? finder.of_list(form.names)
                                                             : finder.of_numbers(form.names);
  header.units.resize(header.columns.size());
  refuse_repeated_names(cells.csv, header);
  return header;
}

bool holds_value(const CsvRow& row) { return std::ranges::any_of(row.cells, looks_like_value); }

std::size_t filled_cells(const std::vector<std::string>& cells) {
  return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, ""));
}

std::string_view cell_at(const CsvRow& row, std::size_t column) {
  return column < row.cells.size() ? std::string_view(row.cells[column]) : "";
}

void reject_second_table(const sdk::Csv& csv, std::size_t line) {
  csv.reject(line,
             "a second table starts here. Keep one table in a file, or tell the two apart by a "
             "column. If its rows only repeat the first one's measurements, remove its title.");
}

}  // namespace loadline
