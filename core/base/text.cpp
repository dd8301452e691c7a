#include "core/base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "core/base/secrets.hpp"
#include "loadline/sdk/characters.hpp"

namespace loadline {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t at = 0; at < to.size(); ++at) {
      const std::size_t changed = diagonal + (letter == to[at] ? 0 : 1);
      diagonal = std::exchange(row[at + 1], std::min({changed, row[at] + 1, row[at + 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string join(std::span<const std::string> words, std::string_view separator) {
  std::string joined;
  for (const std::string& word : words) {
    if (&word != words.data()) joined += separator;
    joined += word;
  }
  return joined;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (!text.empty()) parts.emplace_back(sdk::take_field(text, separator));
  return parts;
}

std::string suggest(std::string_view wrong, std::span<const std::string> choices) {
  if (choices.empty()) return "There are none to choose from.";
  const std::string lower = to_lower(wrong.substr(0, 100));
  const auto distance = [&](const std::string& choice) {
    return edit_distance(lower, to_lower(choice));
  };
  const std::string& nearest = *std::ranges::min_element(choices, {}, distance);
  const std::string all = fmt::format("Choose from: {}.", join(choices, ", "));
  // Two changes turn a short word into an unrelated one, unless they swap its letters.
  const bool is_short = lower.size() <= 4 && !std::ranges::is_permutation(lower, nearest);
  const bool is_near =
      distance(nearest) <= std::max<std::size_t>(is_short ? 1 : 2, lower.size() / 3) &&
      distance(nearest) < lower.size();
  return is_near ? fmt::format("Did you mean \"{}\"? {}", nearest, all) : all;
}

std::string printable(std::string_view bytes, std::size_t max_length) {
  return sdk::printable(masked(bytes), max_length);
}

}  // namespace loadline
