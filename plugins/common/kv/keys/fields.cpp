#include "kv/keys/fields.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

#include "loadline/sdk/characters.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::kv {

std::string_view trim_field(std::string_view field) {
  for (std::size_t before = 0; before != field.size();) {
    before = field.size();
    field = sdk::trim(field);
    if (field.starts_with('"')) field.remove_prefix(1);
    if (field.ends_with('"')) field.remove_suffix(1);
  }
  return field;
}

bool is_comment(std::string_view line) {
  constexpr std::array kErrorValues{"#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                    "#NUM!",   "#REF!", "#VALUE!"};
  if (line.starts_with("```")) return true;
  return line.starts_with('#') && std::ranges::none_of(kErrorValues, [&](const char* value) {
           return line.starts_with(value);
         });
}

bool has_bars(std::string_view line) {
  const std::size_t bar = line.find('|');
  return bar != std::string_view::npos &&
         trim_field(line.substr(0, bar)).find_first_of(",;\t ") == std::string_view::npos;
}

void split_cells(std::string_view line, std::string_view separators,
                 std::vector<std::string_view>& cells) {
  line = line.substr(0, std::min(line.find(" #"), line.find("\t#")));
  cells.clear();
  bool is_quoted = false;
  for (std::size_t start = 0, end = 0; end <= line.size(); ++end) {
    if (end < line.size() && line[end] == '"') is_quoted = !is_quoted;
    if (end < line.size() && (is_quoted || separators.find(line[end]) == std::string_view::npos))
      continue;
    cells.push_back(trim_field(line.substr(start, end - start)));
    start = end + 1;
  }
}

void split_fields(std::string_view line, std::vector<std::string_view>& fields) {
  if (is_comment(trim_field(line))) line = {};
  const auto split_at = [&](std::string_view separators) {
    split_cells(line, separators, fields);
    std::erase(fields, std::string_view());
  };
  if (has_bars(line)) {
    split_at("|");
    return;
  }
  if (line.find_first_of(";\t") != std::string_view::npos) {
    split_at(";\t ");
    // "20,<tab>100" has commas as separators after all, and so has a line that is merely indented.
    const auto ends_in_comma = [](std::string_view field) { return field.ends_with(','); };
    if (fields.size() > 1 && std::ranges::none_of(fields, ends_in_comma)) return;
  }
  split_at(",;\t ");
}

std::optional<double> parse_decimal(std::string_view field) {
  std::string text(field.substr(field.starts_with('+') ? 1 : 0));
  if (const std::size_t comma = text.find(','); comma != std::string::npos) {
    if (text.size() - comma == 4 && !text.starts_with("0,")) return std::nullopt;
    text[comma] = '.';
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || !std::isfinite(value)) return std::nullopt;
  if (end == text.data() + text.size()) return value;
  return sdk::quantity_in(text, text.ends_with('B') ? LL_UNIT_SIZE : LL_UNIT_NUMBER);
}

bool may_have_thousands(std::string_view field) {
  const std::size_t point = field.find('.');
  return point >= 1 && point <= 3 && field.size() == point + 4 && field[0] != '0' &&
         field.find_first_not_of("0123456789.") == std::string_view::npos;
}

std::uint64_t read_whole(const sdk::TextFile& file, std::string_view field, const char* column,
                         std::uint64_t least, std::uint64_t most) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(field.begin(), field.end(), value);
  bool is_whole = error == std::errc{} && end == field.end();
  if (!is_whole) {
    const bool has_vague_unit = !field.empty() &&
                                std::isalpha(static_cast<unsigned char>(field.back())) != 0 &&
                                !field.ends_with('B');  // is 1k 1000 or 1024?
    const double number = has_vague_unit ? -1 : parse_decimal(field).value_or(-1);
    is_whole = number >= 0 && number < 0x1p63 && number == std::floor(number) &&
               !may_have_thousands(field);
    value = is_whole ? static_cast<std::uint64_t>(number) : 0;
  }
  if (!is_whole || value < least || value > most) {
    file.reject(std::string("the ") + column + " is " + in_quotes(field) +
                ". Write a whole number from " + std::to_string(least) + " to " +
                std::to_string(most) +
                ", with no thousands mark. A size may have a unit such as kB or KiB.");
  }
  return value;
}

std::string in_quotes(std::string_view field) { return '"' + sdk::printable(field, 40) + '"'; }

}  // namespace loadline::kv
