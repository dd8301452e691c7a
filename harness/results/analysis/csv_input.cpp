
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/table.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/dataset.hpp"

namespace loadline {
namespace {

constexpr std::string_view kDigitsOnly = "0123456789";

/// With a plain minus, and with _ for each space or apostrophe between digits.
std::string with_plain_signs(std::string text) {
  for (const auto& [odd, plain] : {std::pair<std::string_view, const char*>{"\xE2\x88\x92", "-"},
                                   {"\xC2\xA0", " "},
                                   {"\xE2\x80\xAF", " "},
                                   {"\xE2\x80\x89", " "},
                                   {"\xE2\x80\x99", "'"}}) {
    text = replaced(text, odd, plain);
  }
  for (std::size_t at = 1; at + 1 < text.size(); ++at) {
    const bool is_between = kDigitsOnly.find(text[at - 1]) != std::string::npos &&
                            kDigitsOnly.find(text[at + 1]) != std::string::npos;
    if (is_between && (text[at] == ' ' || text[at] == '\'')) text[at] = '_';
  }
  return text;
}

/// The cell as it reads with that decimal mark. The other mark may only part thousands.
Dataset::Cell read_with(char mark, const std::string& original) {
  std::string text = with_plain_signs(original);
  const char other = mark == '.' ? ',' : '.';
  const std::size_t start = text.find_first_not_of("+-");
  for (std::size_t at = 0; (at = text.find(other, at)) != std::string::npos; text[at] = '_') {
    const std::size_t group_end =
        std::min(text.find_first_not_of(kDigitsOnly, at + 1), text.size());
    const std::size_t before = std::min(text.find_first_not_of(kDigitsOnly, start), at) - start;
    if (group_end != at + 4 || text.find(mark) < at || before < 1 || before > 3 ||
        text[start] == '0')
      return {original};
  }
  std::ranges::replace(text, mark, '.');
  Dataset::Cell cell = cell_of(text);
  cell.text = original;
  return cell;
}

/// Those in which a point may part thousands: all in a file with semicolons, and with tabs those
/// where 1.900 stands under a number such as 980.
std::set<std::size_t> columns_that_may_group(const TextTable& csv) {
  std::set<std::size_t> columns;
  for (const TextTable::Row& row : csv.rows) {
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const std::string& text = row.cells[column];
      const bool is_hundreds =
          text.size() == 3 && text.find_first_not_of(kDigitsOnly) == std::string::npos;
      if (csv.separator == ';' || (csv.separator == '\t' && is_hundreds)) columns.insert(column);
    }
  }
  return columns;
}

/// The mark with which more cells are numbers. Where nothing tells, a file with commas between its
/// cells has points, and only a number that could be either is refused.
char find_decimal_mark(const TextTable& csv, const std::string& path) {
  int lead_of_point = 0;
  std::optional<std::pair<std::size_t, std::string>> doubtful;
  const std::set<std::size_t> unsure = columns_that_may_group(csv);
  for (const auto& [cells, line, has_title] : csv.rows) {
    for (const std::string& text : cells) {
      if (text.find_first_of(".,") == std::string::npos) continue;
      const bool with_point = !std::isnan(read_with('.', text).number);
      const bool with_comma = !std::isnan(read_with(',', text).number);
      lead_of_point += (with_point ? 1 : 0) - (with_comma ? 1 : 0);
      const bool is_usual = !unsure.contains(static_cast<std::size_t>(&text - cells.data())) &&
                            text.find(',') == std::string::npos;
      if (with_point && with_comma && !is_usual && !doubtful) doubtful.emplace(line, text);
    }
  }
  if (lead_of_point == 0 && doubtful) {
    throw InputError(
        "{}:{}: \"{}\" could have thousands or decimals. Add --decimal point, or --decimal comma.",
        path, doubtful->first, doubtful->second);
  }
  return lead_of_point < 0 ? ',' : '.';
}

Dataset dataset_of(TextTable table, const std::string& path, char mark) {
  Dataset data{.source = path, .remarks = std::move(table.remarks)};
  Dataset::Columns named;
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    if (table.columns[column].empty()) continue;
    named.push_back(column);
    data.columns.emplace_back(trim(table.columns[column]));
    data.units.push_back(table.units[column]);
  }
  for (const TextTable::Row& row : table.summaries) {
    data.omissions.push_back(fmt::format(
        "Line {}, \"{}\", is left out as a summary of the rows above it. If it is a measurement, "
        "rename it.",
        row.line, printable(row.cells[0], 40)));
  }
  data.rows.reserve(table.rows.size());
  for (TextTable::Row& own : table.rows) {
    const std::vector<std::string> cells = std::move(own.cells);
    Dataset::Row& row = data.rows.emplace_back(Dataset::Row{{}, own.line, own.has_title});
    row.cells.reserve(named.size());
    for (const std::size_t column : named)
      row.cells.push_back(read_with(mark, std::string(trim(cells[column]))));
  }
  return data;
}

/// A file from `report --csv` has a row for each operation, and its factors before `repetition`.
void recognise_own_export(Dataset& data) {
  const auto place_of = [&](const char* name) {
    return static_cast<std::size_t>(std::ranges::find(data.columns, name) - data.columns.begin());
  };
  if (place_of("trial") != 0 || std::max({place_of("repetition"), place_of("operation"),
                                          place_of("verdict")}) >= data.columns.size())
    return;
  data.factors.emplace();
  for (std::size_t index = 1; index < place_of("repetition"); ++index)
    data.factors->push_back(index);
  if (!data.guess_column({"purpose"})) return;
  if (!data.factors->empty())
    throw InputError(
        data.source +
        " has the steps of a sweep's searches, and not their peaks. Analyse the JSON report.");
  data.factors->push_back(
      data.column(data.guess_column({"rate_per_s"}) ? "rate_per_s" : "clients"));
}

}  // namespace

Dataset read_csv(const std::string& path, char decimal_mark,
                 const std::vector<std::string>& default_columns) {
  TextTable table = read_text_table(path, {TableForm::Kind::kNumbers, default_columns});
  if (table.rows.empty()) {
    throw InputError(path +
                     " is no table with a header. Write the columns' names, and a row of numbers "
                     "for each measurement, with commas, semicolons or tabs between the cells.");
  }
  const char mark = decimal_mark != 0 ? decimal_mark : find_decimal_mark(table, path);
  Dataset data = dataset_of(std::move(table), path, mark);
  data.align_units();
  recognise_own_export(data);
  return data;
}

}  // namespace loadline
