
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/base/text_file.hpp"
#include "harness/results/analysis/dataset.hpp"
#include "loadline/sdk/csv.hpp"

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
std::set<std::size_t> columns_that_may_group(const sdk::Csv& csv) {
  std::set<std::size_t> columns;
  for (const sdk::Csv::Row& row : csv.rows) {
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
char find_decimal_mark(const sdk::Csv& csv) {
  int lead_of_point = 0;
  std::optional<std::pair<std::size_t, std::string>> doubtful;
  const std::set<std::size_t> unsure = columns_that_may_group(csv);
  for (const auto& [cells, line] : csv.rows) {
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
    csv.reject(doubtful->first,
               "\"" + doubtful->second +
                   "\" could have thousands or decimals. Add --decimal point, or --decimal comma.");
  }
  return lead_of_point < 0 ? ',' : '.';
}

/// Whether it is a row of the table's body, and no header, even if its one number is spoilt.
bool holds_values(const sdk::Csv::Row& row) {
  const std::string& first = row.cells.front();
  const bool starts_with_time =
      first.find_first_of(kDigitsOnly) == 0 && first.find(':') != std::string::npos;
  return starts_with_time || std::ranges::any_of(row.cells, [](const std::string& text) {
           constexpr std::array kNoNumbers{"nan",     "inf",     "-inf",  "n/a",  "#n/a",
                                           "#div/0!", "#value!", "#num!", "#ref!"};
           return !std::isnan(read_with(',', text).number) ||
                  !std::isnan(read_with('.', text).number) ||
                  std::ranges::count(kNoNumbers, to_lower(text)) > 0;
         });
}

Dataset read_rows(sdk::Csv csv, const std::string& path, char decimal_mark,
                  const std::vector<std::string>& default_columns) {
  if (!csv.rows.empty() && csv.rows.front().cells.size() == default_columns.size() &&
      holds_values(csv.rows.front()))
    csv.rows.insert(csv.rows.begin(), {default_columns, 0});
  // The header is the first row of words that has numbers below it, and names for all but their
  // index.
  const auto place = std::ranges::adjacent_find(
      csv.rows, [&](const sdk::Csv::Row& row, const sdk::Csv::Row& next) {
        return !holds_values(row) && holds_values(next) && row.cells.size() > 1 &&
               row.cells.size() >= next.cells.size();
      });
  const bool is_found = place != csv.rows.end();
  const sdk::Csv::Row header = is_found ? *place : csv.take_header();
  if (is_found) csv.rows.erase(csv.rows.begin(), place + 1);
  if (csv.rows.empty() || holds_values(header)) {
    throw InputError(
        path +
        " is no table with a header. Write the columns' names, and a row for each measurement.");
  }
  const char mark = decimal_mark != 0 ? decimal_mark : find_decimal_mark(csv);
  Dataset data{path};
  for (const std::string& name : header.cells) {
    if (std::ranges::count(data.columns, name) > 0)
      csv.reject(header.line, "two columns are named " + name + ". Rename one.");
    if (!name.empty()) data.columns.emplace_back(trim(name));
  }
  for (auto& [cells, line] : csv.rows) {
    if (cells == header.cells) continue;  // files that were joined
    if (cells.size() > header.cells.size()) {
      csv.reject(
          line,
          fmt::format(
              "this row has {} cells, and the header {}. Put a number with a comma in quotes.",
              cells.size(), header.cells.size()));
    }
    cells.resize(header.cells.size());
    Dataset::Row& row = data.rows.emplace_back(Dataset::Row{{}, line});
    for (std::size_t index = 0; index < cells.size(); ++index) {
      if (!header.cells[index].empty())
        row.cells.push_back(read_with(mark, std::string(trim(cells[index]))));
    }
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
  try {
    const std::vector<std::string> lines = sdk::read_csv_lines(TextReader(path), path);
    Dataset data = read_rows(sdk::Csv(lines, path), path, decimal_mark, default_columns);
    data.align_times();
    recognise_own_export(data);
    return data;
  } catch (const sdk::BadInput& error) {
    throw InputError(error.what());
  }
}

}  // namespace loadline
