#include "core/base/secrets.hpp"

#include <mutex>

#include "loadline/sdk/secrets.hpp"

namespace loadline {
namespace {

struct KnownSecrets {
  std::mutex mutex;
  std::vector<std::string> values;  ///< The longest first, as one may hold another.
};

KnownSecrets& known_secrets() {
  static KnownSecrets known;
  return known;
}

bool may_be_word_or_figure(std::string_view value) {
  const bool is_word =
      std::ranges::all_of(value, [](unsigned char letter) { return std::isalpha(letter) != 0; });
  const bool is_figure = value.find_first_not_of("0123456789.,") == std::string_view::npos;
  return value.size() < (is_word || is_figure ? 16U : 8U);
}

std::string mask_known(std::string_view original, bool spares_words) {
  std::string text(original);
  const std::scoped_lock lock(known_secrets().mutex);
  for (const std::string& secret : known_secrets().values) {
    if (!spares_words || !may_be_word_or_figure(secret)) sdk::mask(text, secret);
  }
  return text;
}

}  // namespace

void add_secret(std::string_view value) {
  const std::scoped_lock lock(known_secrets().mutex);
  std::vector<std::string>& values = known_secrets().values;
  if (std::ranges::count(values, value) > 0) return;
  values.emplace(std::ranges::upper_bound(values, value.size(), std::greater(), &std::string::size),
                 value);
}

std::string masked(std::string_view text) { return mask_known(text, false); }

std::string masked_result(std::string_view text) { return mask_known(text, true); }

}  // namespace loadline
