#include "script/random_value.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <random>

#include "script/secrets.hpp"

namespace loadline::web {
namespace {

constexpr double kLongestRandomText = 16 << 20;

/// Words of syllables, which compress and wrap about as prose does. No space is at either end,
/// where a server would trim it.
std::string random_words(std::size_t length, sdk::Random& random) {
  constexpr std::string_view kConsonants = "bdfghklmnprstv";
  constexpr std::string_view kVowels = "aeiou";
  std::string text;
  while (text.size() < length) {
    for (std::uint64_t left = 1 + random.below(4); left > 0; --left) {
      text += kConsonants[random.below(kConsonants.size())];
      text += kVowels[random.below(kVowels.size())];
    }
    text += ' ';
  }
  text.resize(length);
  if (text.ends_with(' ')) text.back() = 's';
  return text;
}

}  // namespace

RandomValue::RandomValue(const sdk::Option& option) {
  const std::vector<const char*> kinds{"text", "letters", "secret", "number", "choice"};
  if (option.is_map()) option.allow_keys(kinds);
  if (!option.is_map() || option.entries().size() != 1) {
    option.reject(
        "write one of {text: LENGTH}, {letters: LENGTH}, {secret: LENGTH}, {number: DISTRIBUTION} "
        "or {choice: [a, b]}.");
  }
  const sdk::Option value = option.entries().front();
  kind_ = static_cast<Kind>(std::ranges::find(kinds, value.key()) - kinds.begin());
  if (kind_ == Kind::kChoice) {
    if (value.is_map() && suggests_secret(option.key()))
      value.reject("a report would show these secrets. Write them as a list.");
    read_choices(value);
    return;
  }
  size_ = value.distribution(kind_ == Kind::kNumber ? LL_UNIT_NUMBER : LL_UNIT_SIZE);
  if (value.is_text()) value.mark_secret(false);
  if (kind_ != Kind::kNumber && size_.quantile(0.5) > kLongestRandomText) {
    value.reject("this is too long. Write at most 16MiB.");
  }
}

void RandomValue::read_choices(const sdk::Option& choices) {
  std::vector<double> weights;
  for (const sdk::Option& entry : choices.entries()) {
    choices_.push_back(choices.is_map() ? entry.key() : entry.text());
    weights.push_back(choices.is_map() ? entry.weight() : 1);
  }
  if (weights.empty() || std::ranges::max(weights) <= 0) {
    choices.reject("there is nothing to choose from. Write [a, b], or {a: 3, b: 1} with weights.");
  }
  choice_ = sdk::WeightedChoice(weights);
}

std::string RandomValue::draw(sdk::Random& random) const {
  if (kind_ == Kind::kChoice) return choices_[choice_.pick(random)];
  const double number = std::round(size_.draw(random));
  if (kind_ == Kind::kNumber) return fmt::format("{:.0f}", number);
  const auto length = static_cast<std::size_t>(std::min(number, kLongestRandomText));
  if (kind_ == Kind::kText) return random_words(length, random);
  if (kind_ == Kind::kSecret) return unguessable_text(length);
  std::string letters(length, 'a');
  for (char& letter : letters) letter = static_cast<char>('a' + random.below(26));
  return letters;
}

std::string unguessable_text(std::size_t length) {
  constexpr std::string_view kAlphabet = "abcdefghijklmnopqrstuvwxyz0123456789";
  std::random_device source;
  std::string text(length, 'a');
  for (char& letter : text) letter = kAlphabet[source() % kAlphabet.size()];
  return text;
}

}  // namespace loadline::web
