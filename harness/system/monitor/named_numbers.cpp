#include "harness/system/monitor/named_numbers.hpp"

#include <fmt/core.h>

#include <set>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/base/text_file.hpp"
#include "harness/system/host/kernel_files.hpp"

namespace loadline {
namespace {

constexpr std::size_t kMostNamedNumberBytes = std::size_t{1} << 20U;
constexpr std::size_t kLongestNumberName = 80;

bool has_a_digit(std::string_view text) {
  return text.find_first_of("0123456789") != std::string_view::npos;
}

std::optional<NamedNumbers::Line> named_number_in(std::string_view line, Weights weights) {
  Words words = words_of(line);
  words.erase(std::ranges::find(words, '#', [](std::string_view word) { return word.front(); }),
              words.end());
  if (words.size() > 2 && (words[1] == "=" || words[1] == ":")) words.erase(words.begin() + 1);
  if (const std::size_t sign = words[0].find_last_of(":=");
      words.size() == 1 && sign != std::string_view::npos)
    words = {words[0].substr(0, sign), words[0].substr(sign + 1)};
  const std::string_view name = words[0].substr(0, words[0].find_last_not_of(":=") + 1);
  const std::optional<double> value = words.size() > 1 ? sdk::plain_number(words[1]) : std::nullopt;
  const std::optional<double> weight =
      words.size() > 2 && weights == Weights::kAllowed ? sdk::plain_number(words[2]) : std::nullopt;
  // A further number may be the rest of this one, as in "1 234".
  if (name.empty() || !value ||
      std::any_of(words.begin() + (weight ? 3 : 2), words.end(), has_a_digit))
    return std::nullopt;
  return NamedNumbers::Line{printable(name, kLongestNumberName), *value, weight};
}

}  // namespace

NamedNumbers read_named_numbers(const std::filesystem::path& file, std::size_t most_names,
                                Weights weights) try {
  // A pipe would keep its reader waiting.
  if (std::error_code missing; !is_regular_file(file, missing))
    return {{}, "there is no such file."};
  const std::string text = read_text_file(file, kMostNamedNumberBytes);
  NamedNumbers numbers;
  std::set<std::string> names;
  std::size_t line_number = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = trim(sdk::take_line(rest));
    ++line_number;
    if (line.starts_with('#') || !has_a_digit(line)) continue;
    if (const std::optional<NamedNumbers::Line> read = named_number_in(line, weights)) {
      if (names.insert(read->name).second && names.size() > most_names) {
        numbers.fault = fmt::format("only the first {} names are read.", most_names);
        break;
      }
      numbers.lines.push_back(*read);
    } else if (numbers.fault.empty()) {
      numbers.fault = fmt::format(
          "line {}, \"{}\", is left out. Write a name of one word, a space, and a plain number "
          "such as 1234.5.",
          line_number, printable(line, kLongestNumberName));
    }
  }
  if (numbers.lines.empty() && numbers.fault.empty()) numbers.fault = "no line is NAME NUMBER.";
  return numbers;
} catch (const InputError& error) {
  return {{}, error.what()};
}

}  // namespace loadline
