#include "core/base/table_words.hpp"

#include <algorithm>
#include <array>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"

namespace loadline {
namespace {

bool is_listed(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

bool starts_with_digit(std::string_view text) {
  return !text.empty() && text[0] >= '0' && text[0] <= '9';
}

bool is_unit_of_quantity(std::string_view suffix) {
  return guess_quantity("1" + std::string(suffix)).has_value();
}

/// As in 2026-03-04, 04.03.2026 or 10:00.
bool starts_with_date_or_time(std::string_view text) {
  const std::string_view start = text.substr(0, text.find_first_not_of("0123456789-/.:"));
  return starts_with_digit(start) &&
         (start.substr(0, start.size() - 1).find(':') != std::string_view::npos ||
          std::ranges::any_of(std::string_view("-/."),
                              [&](char mark) { return std::ranges::count(start, mark) == 2; }));
}

std::string with_digits_as_nines(std::string word) {
  std::ranges::replace_if(word, [](char letter) { return letter >= '0' && letter <= '9'; }, '9');
  return word;
}

/// Only with a year of four digits: 6.2.1 may be a version, and 80/10/10 a mix.
bool is_surely_date(const std::string& word) {
  std::string shape = with_digits_as_nines(word.substr(0, word.find_first_not_of("0123456789-/.")));
  std::ranges::replace_if(shape, [](char letter) { return letter != '9'; }, '-');
  if (shape.ends_with('-')) shape.pop_back();
  return is_listed(shape, {"9999-99-99", "9999-9-99", "9999-99-9", "9999-9-9", "99-99-9999",
                           "9-99-9999", "99-9-9999", "9-9-9999"});
}

/// Only with seconds: 1:10 may be a ratio.
bool is_surely_time(const std::string& word) {
  return with_digits_as_nines(word).starts_with("99:99:99") && word.substr(0, 2) < "24" &&
         word[3] < '6' && word[6] < '6';
}

bool is_ordinal_word(const std::string& word) {
  return is_listed(word, {"first", "second", "third", "fourth", "fifth", "next", "last"}) ||
         is_listed(with_digits_as_nines(word), {"9st", "9nd", "9rd", "9th", "99th"});
}

/// "Replication 3" is more often a store's setting.
bool counts_runs(std::string_view word) {
  if (word.ends_with(':')) word.remove_suffix(1);
  return names_repetition(word) && word != "replication";
}

bool is_bracketed(std::string_view cell) {
  return (cell.starts_with('(') && cell.ends_with(')')) ||
         (cell.starts_with('[') && cell.ends_with(']'));
}

}  // namespace

bool looks_like_value(std::string_view cell) {
  for (const std::string_view sign : {"+", "-", "\u2212", ".", ","})
    if (cell.starts_with(sign)) cell.remove_prefix(sign.size());
  if (!starts_with_digit(cell)) {
    return is_listed(to_lower(cell.substr(0, 9)), {"nan", "inf", "infinity", "n/a", "#n/a",
                                                   "#div/0!", "#value!", "#num!", "#ref!"});
  }
  if (cell.starts_with("1/") && !starts_with_digit(cell.substr(2))) return false;  // a unit: 1/s
  if (starts_with_date_or_time(cell) || cell.find(':') != std::string_view::npos) return true;
  for (std::size_t before = 0; before != cell.size();) {
    before = cell.size();
    cell.remove_prefix(std::min(cell.find_first_not_of("0123456789.,'_ "), cell.size()));
    for (const std::string_view gap : {"\u00A0", "\u202F", "\u2009", "\u2019"})
      if (cell.starts_with(gap)) cell.remove_prefix(gap.size());
  }
  return cell.empty() || is_unit_of_quantity(cell);
}

bool looks_like_unit(std::string_view cell) {
  if (cell.empty() || cell.size() > 40) return false;
  const std::string word = to_lower(cell);
  const std::size_t slash = word.rfind('/');
  const bool is_rate = slash != std::string::npos && parse_period(word.substr(slash + 1));
  return is_bracketed(cell) || bare_unit(cell).empty() || is_rate || word.starts_with("1/") ||
         (!starts_with_digit(cell) && is_unit_of_quantity(cell)) ||
         is_listed(word, {"#", "hh:mm", "hh:mm:ss", "milliseconds", "microseconds", "percent", "kg",
                          "g", "cm", "mm", "km", "pcs", "eur", "usd", "$", "\u20AC", "\u00B0c"});
}

bool names_counted_things(std::string_view cell) {
  return is_listed(to_lower(cell),
                   {"count", "number", "none", "clients", "users", "threads", "connections",
                    "servers", "workers", "cores", "requests", "ops"});
}

std::string bare_unit(std::string_view cell) {
  if (is_bracketed(cell)) cell = trim(cell.substr(1, cell.size() - 2));
  const bool is_dash = cell.find_first_not_of('-') == std::string_view::npos ||
                       is_listed(cell, {"\u2013", "\u2014"});
  return is_dash ? "" : std::string(cell);
}

bool names_summary(std::string_view cell) {
  return is_listed(to_lower(cell.substr(0, cell.find(':'))),
                   {"total", "totals", "grand total", "sum", "mean", "average", "avg"});
}

bool names_repetition(std::string_view word) {
  return is_listed(word, {"run", "rep", "repeat", "repetition", "replicate", "replication", "trial",
                          "try", "attempt", "iteration", "round", "sample", "measurement"});
}

std::string title_words(std::span<const std::string> lines) {
  std::string text = to_lower(join(lines, " "));
  std::ranges::replace_if(
      text, [](char letter) { return std::string_view("#,;|\t\"").find(letter) < 6; }, ' ');
  std::string words;
  bool is_numbered = false;
  bool is_after_date = false;
  std::vector<std::string> all = split(text, ' ');
  std::erase(all, "");
  for (std::size_t at = 0; at < all.size(); ++at) {
    const std::string& word = all[at];
    if (is_ordinal_word(word) && at + 1 < all.size() && counts_runs(all[at + 1])) continue;
    const bool is_number = word.find_first_not_of("0123456789:") == std::string::npos;
    const bool is_moment = is_surely_date(word) || is_surely_time(word) ||
                           (is_after_date && starts_with_date_or_time(word));
    const bool counts = counts_runs(word);
    if (!(is_numbered && is_number) && !counts && !is_moment) words += word + " ";
    is_numbered = counts;
    is_after_date = is_surely_date(word) || (is_after_date && word == "at");
  }
  return words;
}

}  // namespace loadline
