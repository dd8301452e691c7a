#include "script/secrets.hpp"

#include <re2/re2.h>

#include <algorithm>

#include "script/escape.hpp"

namespace loadline::web {
namespace {

constexpr const char* kSecretWords =
    "passw|pwd|secret|token|nonce|csrf|xsrf|session|authorization|cookie|api[_-]?key";
/// A shorter value turns up by chance, and masking it there would give it away.
constexpr std::size_t kShortestSecret = 4;

/// Replies may be in any encoding, so patterns go by bytes.
RE2::Options bytewise() {
  RE2::Options options(RE2::Latin1);
  options.set_case_sensitive(false);
  return options;
}

/// As in a query, JSON, a script or an HTML form. Its first group is all before the value.
const RE2& named_secret() {
  static const RE2 pattern(
      std::string("((?:") + kSecretWords +
          R"re()[\w-]*(?:\\?["']?[ \t]*[:=][ \t]*|["'][^<>]{0,80}?\b(?:value|content)=))re"
          R"re()(?:\[[^\]]+\]?|\{\s*\\?"[^}]*\}?|"[^"]+"?|'[^']+'?|\\?["']?[^"'&\s<>,;{}\[\\]+))re",
      bytewise());
  return pattern;
}

void mask_all(std::string& text, const std::string& secret) {
  for (std::size_t at = 0; (at = text.find(secret, at)) != std::string::npos; at += 3) {
    text.replace(at, secret.size(), "***");
  }
}

void mask_opaque_runs(std::string& text) {
  static const RE2 run(R"(([\w+-]{20,}))", bytewise());
  static const RE2 opaque(R"(\d[A-Za-z]|[a-z][A-Z]+[a-z]?[A-Z]|\d{12})", RE2::Latin1);
  const std::string original = text;
  re2::StringPiece rest(original);
  for (std::string found; RE2::FindAndConsume(&rest, run, &found);) {
    if (RE2::PartialMatch(found, opaque)) mask_all(text, found);
  }
}

}  // namespace

bool suggests_secret(std::string_view name) {
  static const RE2 pattern(kSecretWords, bytewise());
  return RE2::PartialMatch(name, pattern);
}

bool holds_named_secret(std::string_view text) { return RE2::PartialMatch(text, named_secret()); }

std::string scrubbed(std::string_view text, const std::vector<std::string>& known) {
  static const std::string name = std::string(R"([\w-]*(?:)") + kSecretWords + R"()[\w-]*)";
  static const RE2 header("(?m)^(" + name + R"(: *)[^\r\n]+)", bytewise());
  static const RE2 element("(<" + name + R"((?:\s[^<>]*)?>)[^<]+)", bytewise());
  static const RE2 value_first(
      R"re((\b(?:value|content)=)(?:"[^"]*"|'[^']*')([^<>]*["'])re" + name + R"(["']))",
      bytewise());
  static const RE2 new_cookie(R"((?m)^(set-cookie): *([^=\r\n]*)=[^;\r\n]*)", bytewise());
  std::string clean(text);
  for (const std::string& secret : known) {
    if (secret.size() < kShortestSecret) continue;
    for (const Context context : {Context::kText, Context::kUrl, Context::kJson, Context::kHtml}) {
      mask_all(clean, escaped(secret, context));
    }
  }
  // The mark keeps the cookie's name from being taken for the header's value.
  RE2::GlobalReplace(&clean, new_cookie, "\\1\x01 \\2=***");
  RE2::GlobalReplace(&clean, value_first, R"(\1***\2)");
  for (const RE2* pattern : {&header, &element, &named_secret()})
    RE2::GlobalReplace(&clean, *pattern, R"(\1***)");
  std::ranges::replace(clean, '\x01', ':');
  mask_opaque_runs(clean);
  return clean;
}

}  // namespace loadline::web
