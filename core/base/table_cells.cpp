#include "core/base/table_cells.hpp"

#include <algorithm>

#include "core/base/markdown.hpp"
#include "core/base/table_words.hpp"
#include "core/base/text.hpp"
#include "core/base/text_file.hpp"

namespace loadline {
namespace {

constexpr std::string_view kUsualSeparators = "\t;,";
constexpr std::string_view kWideGap = "  ";

std::vector<std::string> table_lines(const std::filesystem::path& path, const TableForm& form) {
  std::vector<std::string> lines = sdk::read_csv_lines(TextReader(path), path);
  const auto is_row = [](std::string_view line, bool follows_fence) {
    return follows_fence && line.find_first_of("\t;,|") != std::string_view::npos;
  };
  keep_fenced_block(lines, path, {{"csv", "tsv", "text", "txt", "markdown", "md"}, is_row, true});
  if (form.kind == TableForm::Kind::kList) {
    for (std::string& line : lines) line.erase(std::min(line.find('#'), line.size()));
  }
  return lines;
}

/// Outside quotes.
bool has_mark(std::string_view line, std::string_view mark) {
  line = trim(line);
  bool is_quoted = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    is_quoted = is_quoted != (line[at] == '"');
    if (!is_quoted && line.substr(at).starts_with(mark)) return true;
  }
  return false;
}

/// A file's first lines, which tell its separator.
class SeparatorSample {
 public:
  SeparatorSample(const std::vector<std::string>& lines, const TableForm& form) : form_(form) {
    constexpr std::size_t kEnough = 50;
    for (auto line = lines.begin(); line != lines.end() && lines_.size() < kEnough; ++line) {
      if (lines_.size() == 1 && trim(*line).empty()) first_stands_apart_ = true;
      if (!trim(*line).empty() && !line->starts_with(kEmptyRemark)) lines_.emplace_back(*line);
    }
  }

  /// One that is not among the usual, or nothing. Any of them may also be part of a password.
  [[nodiscard]] std::string_view unusual_separator() const {
    const bool is_text = form_.kind == TableForm::Kind::kText;
    const bool has_names = is_text && !form_.names.empty();
    if (lines_.empty() || (has_names && form_.names.size() == 1)) return "";
    const std::size_t usual = std::max(
        {lines_with("\t"), lines_with(";"), lines_with(","), has_names ? lines_with(" ") : 0});
    if (lines_with("|") + (is_text ? 0 : 1) > usual && parts_cells("|")) return "|";
    if (usual > (is_text ? 0 : lines_.size() / 2)) return "";
    if (is_text) return parts_cells(kWideGap) ? kWideGap : parts_cells(":") ? ":" : "";
    if (form_.kind == TableForm::Kind::kList || is_one_column()) return "";
    return is_aligned() ? kWideGap : parts_cells(" ") ? " " : "";
  }

 private:
  [[nodiscard]] std::size_t lines_with(std::string_view mark) const {
    return static_cast<std::size_t>(std::ranges::count_if(lines_, [&](std::string_view line) {
      const bool is_quantity = mark == " " && form_.kind == TableForm::Kind::kNumbers &&
                               looks_like_value(line) && trim(line).back() > '9';
      return has_mark(line, mark) && !is_quantity;
    }));
  }

  /// One word above numbers such as "12 500".
  [[nodiscard]] bool is_one_column() const {
    const auto is_one_number = [](std::string_view line) {
      const std::vector<std::string> words = split(trim(line), ' ');
      return looks_like_value(trim(line)) &&
             std::all_of(words.begin() + 1, words.end(), [](const std::string& word) {
               return std::min(word.find_first_not_of("0123456789"), word.size()) == 3;
             });
    };
    return form_.names.empty() && !has_mark(lines_[0], " ") &&
           std::all_of(lines_.begin() + 1, lines_.end(), is_one_number);
  }

  /// Wide gaps part all the cells, so a single space is within one.
  [[nodiscard]] bool is_aligned() const {
    const auto has_narrow_gap = [](std::string_view line) {
      const std::vector<std::string> words = split(line, ' ');
      return std::ranges::adjacent_find(words, [](const auto& one, const auto& next) {
               return looks_like_value(one) && looks_like_value(next);
             }) != words.end();
    };
    return parts_cells(kWideGap) && std::ranges::none_of(lines_, has_narrow_gap);
  }

  [[nodiscard]] bool parts_cells(std::string_view mark) const {
    const auto is_parted = [&](std::string_view line) { return has_mark(line, mark); };
    if (form_.kind != TableForm::Kind::kText) return 2 * lines_with(mark) > lines_.size();
    const auto header = std::ranges::find_if(lines_, is_parted);
    if (header == lines_.end()) return false;
    if (mark != "|" && !std::all_of(header, lines_.end(), is_parted)) return false;
    if (header == lines_.begin()) return true;
    // The first line is a title, or else the name of the only column.
    const std::vector<std::string> names = split(*header, mark[0]);
    const auto is_no_name = [&](const std::string& name) {
      return name.find_first_of("0123456789") == 0 || (!name.empty() && lines_.back() != *header &&
                                                       lines_.back().starts_with(name + mark[0]));
    };
    return (first_stands_apart_ || has_mark(lines_[0], " ")) && mark == "|" &&
           std::all_of(header, lines_.end(), is_parted) && std::ranges::none_of(names, is_no_name);
  }

  const TableForm& form_;
  std::vector<std::string_view> lines_;
  bool first_stands_apart_ = false;
};

std::string with_tabs_for_gaps(std::string_view line) {
  std::string parted;
  line = trim(line);
  for (std::size_t gap = 0; (gap = line.find(kWideGap)) != std::string_view::npos;) {
    parted.append(line.substr(0, gap)) += '\t';
    line = trim(line.substr(gap));
  }
  return parted += line;
}

/// Those for sdk::Csv to choose from. It may change the lines to suit.
std::string_view settle_separators(std::vector<std::string>& lines, const TableForm& form) {
  const std::string_view unusual = SeparatorSample(lines, form).unusual_separator();
  if (unusual == kWideGap) {
    for (std::string& line : lines)
      if (!line.starts_with(kEmptyRemark)) line = with_tabs_for_gaps(line);
    return "\t";
  }
  if (!unusual.empty()) return unusual;
  const bool may_have_spaces = form.kind == TableForm::Kind::kText && !form.names.empty();
  return may_have_spaces ? "\t;, " : kUsualSeparators;
}

}  // namespace

TableCells::TableCells(const std::filesystem::path& path, const TableForm& form)
    : lines(table_lines(path, form)),
      ruled_headers(rewrite_ruled_tables(lines)),
      csv(lines, path, ruled_headers.empty() ? settle_separators(lines, form) : ",") {}

}  // namespace loadline
