#include "core/base/secrets.hpp"

#include <mutex>
#include <set>

#include "loadline/sdk/secrets.hpp"
#include "loadline/sdk/url.hpp"

namespace loadline {
namespace {

struct LongestFirst {
  bool operator()(const std::string& one, const std::string& other) const {
    return one.size() != other.size() ? one.size() > other.size() : one < other;
  }
};

struct KnownSecrets {
  std::mutex mutex;
  std::set<std::string, LongestFirst> values;  ///< One may hold another.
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

/// The part that a server would repeat alone: the token of "Bearer TOKEN", or the password of
/// "USER:PASSWORD". Empty if there is none.
std::string_view secret_part_of(std::string_view value) {
  if (value.find("{{") != std::string_view::npos) return "";  // a plugin fills that in
  for (const std::string_view scheme : {"Bearer ", "bearer ", "Basic ", "Token ", "token "}) {
    if (value.starts_with(scheme)) return value.substr(scheme.size());
  }
  const std::size_t colon = value.find(':');
  const bool is_login = colon < value.find_first_of(" /={\"") && value.find("://") != colon;
  return is_login ? value.substr(colon + 1) : "";
}

}  // namespace

void add_secret(std::string_view value) {
  const std::scoped_lock lock(known_secrets().mutex);
  for (const std::string_view form : {value, secret_part_of(value)}) {
    if (form.size() < sdk::kShortestSecret) continue;
    std::string in_url;
    sdk::append_percent_encoded(in_url, form, "-._~");
    // In a form, a space is "+".
    known_secrets().values.insert({std::string(form), in_url, sdk::replaced(in_url, "%20", "+")});
  }
}

std::string masked(std::string_view text) { return mask_known(text, false); }

std::string masked_result(std::string_view text) { return mask_known(text, true); }

}  // namespace loadline
