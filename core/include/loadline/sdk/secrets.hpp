#pragma once

#include <algorithm>
#include <cctype>
#include <string>
#include <vector>

#include "loadline/sdk/host.hpp"

namespace loadline::sdk {

inline constexpr std::string_view kMask = "***";
/// A shorter value turns up by chance, and masking it there would give it away.
inline constexpr std::size_t kShortestSecret = 4;

enum class NameIn : bool { kSpec, kTraffic };

/// What marks a name as a credential's. In a spec, "session" and the like are ordinary settings.
inline std::vector<std::string_view> secret_words(NameIn where) {
  std::vector<std::string_view> words{"password", "passwd", "passphrase", "requirepass",
                                      "pwd",      "secret", "token",      "authorization",
                                      "cookie",   "apikey", "api_key",    "api-key"};
  if (where == NameIn::kTraffic)
    words.insert(words.end(), {"passw", "nonce", "csrf", "xsrf", "session"});
  return words;
}

inline bool is_secret_name(std::string_view name, NameIn where = NameIn::kSpec) {
  return std::ranges::any_of(secret_words(where), [&](std::string_view word) {
    return !std::ranges::search(name, word, {}, [](unsigned char letter) {
              return std::tolower(letter);
            }).empty();
  });
}

/// Masks each occurrence of a secret that the host cannot know, such as a token from a reply.
inline void mask(std::string& text, std::string_view secret) {
  if (secret.size() < kShortestSecret) return;
  for (std::size_t at = 0; (at = text.find(secret, at)) != std::string::npos; at += kMask.size())
    text.replace(at, secret.size(), kMask);
}

/// With the spec's secrets masked. The host does this to whatever it shows; a plugin needs it only
/// before it cuts or encodes a text.
inline std::string masked(std::string_view text) {
  std::size_t size = text.size();
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size goes with it
  const char* result = host().mask_secrets(text.data(), &size);
  return {result, size};
}

}  // namespace loadline::sdk
