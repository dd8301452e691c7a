#include "core/base/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/errors.hpp"
#include "core/base/markdown.hpp"
#include "core/base/quantity.hpp"
#include "core/base/table_header.hpp"
#include "core/base/table_words.hpp"
#include "core/base/text.hpp"

namespace loadline {
namespace {

std::string comparable_name(std::string_view cell) {
  std::string name = to_lower(trim(cell));
  std::ranges::replace(name, ' ', '_');
  return name;
}

std::size_t line_breaks_in(const sdk::Csv::Row& row) {
  std::size_t breaks = 0;
  for (const std::string& cell : row.cells)
    breaks += static_cast<std::size_t>(std::ranges::count(cell, '\n'));
  return breaks;
}

/// Sorts the rows below a header into data, and what came with further files that were joined.
class TableBody {
 public:
  TableBody(TableCells& cells, const TableHeader& header, const TableForm& form)
      : cells_(cells),
        rows_(cells.csv.rows),
        header_(header),
        has_numbers_(form.kind == TableForm::Kind::kNumbers),
        titles_(rows_.size()) {
    if (header.own_rows.empty()) return;
    width_ = header.own_rows[0].cells.size();
    for (std::size_t column = 0; column < width_; ++column)
      places_.emplace(comparable_name(header.own_rows[0].cells[column]), column);
    first_title_ = words_between(0, header.line);
  }

  void move_into(TextTable& table) {
    mark_titles();
    std::size_t last_line = header_.own_rows.empty() ? 0 : header_.own_rows.back().line;
    for (std::size_t at = 0; at < rows_.size(); ++at) {
      if (titles_[at]) continue;
      const std::size_t end = rows_[at].line + line_breaks_in(rows_[at]);
      if (std::vector<std::size_t> places = places_of_header(rows_[at]); places.empty()) {
        add_row(at, last_line);
      } else {
        check_joined(at, last_line);
        order_ = std::move(places);
        if (header_.own_rows.size() > 1 && at + 1 < rows_.size() && !holds_value(rows_[at + 1]))
          check_second_row(++at, order_);
      }
      last_line = std::max(end, rows_[at].line);
    }
    for (int left = 3; left > 0 && data_.size() > 1 && ends_with_summary(data_); --left) {
      table.summaries.insert(table.summaries.begin(), std::move(data_.back()));
      data_.pop_back();
    }
    table.rows = std::move(data_);
  }

 private:
  void add_row(std::size_t at, std::size_t last_line) {
    sdk::Csv::Row& row = rows_[at];
    if (cells_.ruled_headers.contains(row.line) || (has_numbers_ && starts_other_table(at)))
      reject_second_table(cells_.csv, row.line);
    const bool has_title =
        has_numbers_ && !data_.empty() && (is_under_word_ || has_own_title(last_line, row.line));
    // A lone word is a title, or else a level that was not measured.
    is_under_word_ = is_note(row) && !levels_.contains(row.cells[0]);
    if (!is_under_word_ || !data_.empty())
      data_.push_back({fitted(row, order_), row.line, has_title});
  }

  /// If the row is the header again, where each of its columns stands in the first.
  [[nodiscard]] std::vector<std::size_t> places_of_header(const sdk::Csv::Row& row) const {
    if (row.cells.size() != width_) return {};
    std::vector<std::size_t> order;
    // The only order that is known where a name comes twice.
    if (width_ > 0 && row.cells == header_.own_rows[0].cells) {
      while (order.size() < width_) order.push_back(order.size());
      return order;
    }
    std::set<std::size_t> taken;
    for (const std::string& cell : row.cells) {
      const auto place = places_.find(comparable_name(cell));
      if (place == places_.end() || (!cell.empty() && !taken.insert(place->second).second))
        return {};
      const bool stays = cell.empty() && header_.own_rows[0].cells[order.size()].empty();
      order.push_back(stays ? order.size() : place->second);
    }
    // Among text, a user may be named "password" and have the password "name".
    const bool may_be_data = !has_numbers_ && width_ < 3 && !std::ranges::is_sorted(order);
    return taken.size() == filled_cells(header_.own_rows[0].cells) && !may_be_data
               ? order
               : std::vector<std::size_t>();
  }

  [[nodiscard]] bool is_note(const sdk::Csv::Row& row) const {
    return has_numbers_ && header_.columns.size() > 1 && filled_cells(row.cells) == 1 &&
           !holds_value(row);
  }

  /// Marks the rows that are no data: titles above a repeated header, and notes among numbers.
  void mark_titles() {
    bool is_at_end = true;
    std::size_t titles_left = 0;
    bool is_above_header = false;
    for (std::size_t at = rows_.size(); at-- > 0;) {
      const sdk::Csv::Row& row = rows_[at];
      if (!places_of_header(row).empty()) {
        titles_left = header_.titles;
        is_above_header = true;
        continue;
      }
      const std::size_t widest = has_numbers_ ? filled_cells(header_.columns) : 2;
      const bool is_title = titles_left > 0 && width_ > 1 && filled_cells(row.cells) < widest;
      const bool is_remark = has_numbers_ && !holds_value(row) &&
                             (row.cells[0].starts_with('#') || row.cells[0].starts_with("//"));
      titles_[at] =
          is_title || is_remark ||
          (is_note(row) && (is_at_end || is_above_header || title_words(row.cells).empty()));
      titles_left = is_title ? titles_left - 1 : 0;
      is_at_end = is_at_end && titles_[at];
      is_above_header = is_above_header && titles_[at];
    }
  }

  [[nodiscard]] std::string words_between(std::size_t after, std::size_t before) const {
    if (after + 1 >= before) return "";
    auto lines = std::span(cells_.lines).subspan(after, before - after - 1);
    while (!lines.empty() && lines.front().starts_with("sep=")) lines = lines.subspan(1);
    return title_words(lines);
  }

  [[nodiscard]] bool has_own_title(std::size_t after, std::size_t before) const {
    const std::string title = words_between(after, before);
    return !title.empty() && title != first_title_;
  }

  void check_joined(std::size_t at, std::size_t last_line) const {
    if (!has_numbers_ || !has_own_title(last_line, rows_[at].line)) return;
    std::size_t start = last_line + 1;
    while (words_between(start - 1, start + 1).empty() && start < rows_[at].line) ++start;
    reject_second_table(cells_.csv, start);
  }

  /// The same names with other units are another table.
  void check_second_row(std::size_t at, const std::vector<std::size_t>& order) const {
    for (std::size_t column = 0; column < order.size(); ++column) {
      if (cell_at(rows_[at], column) != cell_at(header_.own_rows[1], order[column]))
        reject_second_table(cells_.csv, rows_[at - 1].line);
    }
  }

  /// A title, or names, between rows of numbers.
  [[nodiscard]] bool starts_other_table(std::size_t at) {
    const sdk::Csv::Row& row = rows_[at];
    if (holds_value(row)) {
      value_columns_.resize(std::max(value_columns_.size(), row.cells.size()));
      for (std::size_t column = 0; column < row.cells.size(); ++column)
        value_columns_[column] = value_columns_[column] || looks_like_value(row.cells[column]);
      if (!looks_like_value(row.cells[0])) levels_.insert(row.cells[0]);
      return false;
    }
    if (value_columns_.empty() || levels_.contains(row.cells[0])) return false;
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      if (!row.cells[column].empty() && (column >= value_columns_.size() || value_columns_[column]))
        return at + 1 < rows_.size();
    }
    return row.cells.size() == 1 && header_.titles > 0;
  }

  std::vector<std::string> fitted(sdk::Csv::Row& row, const std::vector<std::size_t>& order) const {
    const std::size_t width = header_.columns.size();
    if (width == 0) return std::move(row.cells);
    // A note beside the last number. Had a cell been split, a number would stand there.
    const bool has_note =
        has_numbers_ && row.cells.size() > width && looks_like_value(row.cells[width - 1]) &&
        is_last_column_numbers_ &&
        std::ranges::none_of(std::span(row.cells).subspan(width), looks_like_value);
    if (row.cells.size() > width && !has_note) {
      cells_.csv.reject(row.line,
                        fmt::format("this row has {} cells, and there are {} columns. Put a cell "
                                    "that holds the separator in quotes, or name every column.",
                                    row.cells.size(), width));
    }
    row.cells.resize(width);
    if (std::ranges::is_sorted(order)) return std::move(row.cells);
    std::vector<std::string> cells(width);
    for (std::size_t column = 0; column < order.size(); ++column)
      cells[order[column]] = std::move(row.cells[column]);
    return cells;
  }

  /// "Total" may also be a level or a name. So it must stand under numbers, or have their sums.
  [[nodiscard]] bool ends_with_summary(const std::vector<TextTable::Row>& data) const {
    const std::vector<std::string>& last = data.back().cells;
    if (!names_summary(last[0]) || header_.columns.size() < 2) return false;
    if (has_numbers_ && looks_like_value(data[0].cells[0])) return true;
    const auto number = [](const std::string& cell) {
      return parse_quantity(cell, LL_UNIT_NUMBER).value.value_or(cell.empty() ? 0 : NAN);
    };
    for (std::size_t column = 1; column < last.size(); ++column) {
      double sum = 0;
      for (const TextTable::Row& row : std::span(data).first(data.size() - 1))
        sum += number(row.cells[column]);
      const bool is_sum = std::abs(sum - number(last[column])) <= 1e-9 * std::abs(sum);
      if (!last[column].empty() && !is_sum) return false;
    }
    return data.size() > 2 && filled_cells(last) > 1;
  }

  [[nodiscard]] bool ends_in_numbers() const {
    const std::size_t width = header_.columns.size();
    return has_numbers_ && width > 0 && std::ranges::all_of(rows_, [&](const sdk::Csv::Row& row) {
             return row.cells.size() < width || looks_like_value(row.cells[width - 1]) ||
                    !holds_value(row);
           });
  }

  TableCells& cells_;
  std::vector<sdk::Csv::Row>& rows_;
  const TableHeader& header_;
  bool has_numbers_;
  std::vector<bool> titles_;  ///< For each row.
  bool is_last_column_numbers_ = ends_in_numbers();
  std::size_t width_ = 0;                      ///< Of the header's first row.
  std::map<std::string, std::size_t> places_;  ///< Of its names.
  std::string first_title_;
  std::vector<TextTable::Row> data_;
  std::vector<std::size_t> order_;  ///< From places_of_header, for the latest header.
  bool is_under_word_ = false;
  std::vector<bool> value_columns_;  ///< Those that have had a value so far.
  std::set<std::string> levels_;     ///< The words that rows of values have started with.
};

}  // namespace

TextTable read_text_table(const std::filesystem::path& path, const TableForm& form) try {
  TableCells cells(path, form);
  const TableHeader header = take_table_header(cells, form);
  if (header.columns.size() * cells.csv.rows.size() > kMostTableCells)
    throw InputError(path.string() + ": the table has over 50 million cells. Is it the right one?");
  TextTable table{.columns = header.columns,
                  .units = header.units,
                  .remarks = cells.csv.remarks,
                  .header_line = header.line,
                  .separator = cells.csv.separator};
  std::erase(table.remarks, kEmptyRemark);
  if (!header.columns.empty() || form.kind == TableForm::Kind::kList)
    TableBody(cells, header, form).move_into(table);
  return table;
} catch (const sdk::BadInput& error) {
  throw InputError(error.what());
}

}  // namespace loadline
