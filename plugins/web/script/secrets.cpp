#include "script/secrets.hpp"

#include <algorithm>

#include "loadline/sdk/secrets.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"

namespace loadline::web {
namespace {

/// As alternatives in a pattern.
std::string secret_words() {
  std::string pattern;
  for (const std::string_view word : sdk::secret_words(sdk::NameIn::kTraffic))
    pattern.append(pattern.empty() ? "" : "|").append(word);
  return pattern;
}

/// Replies may be in any encoding, so patterns go by bytes.
RE2::Options bytewise() {
  RE2::Options options(RE2::Latin1);
  options.set_case_sensitive(false);
  return options;
}

/// As in a query, JSON, a script or an HTML form. Its first group is all before the value.
const RE2& named_secret() {
  static const RE2 pattern(
      "((?:" + secret_words() +
          R"re()[\w-]*(?:\\?["']?[ \t]*[:=][ \t]*|["'][^<>]{0,80}?\b(?:value|content)=))re"
          R"re()(?:\[[^\]]+\]?|\{\s*\\?"[^}]*\}?|"[^"]+"?|'[^']+'?|\\?["']?[^"'&\s<>,;{}\[\\]+))re",
      bytewise());
  return pattern;
}

void mask_opaque_runs(std::string& text) {
  static const RE2 run(R"(([\w+-]{20,}))", bytewise());
  static const RE2 opaque(R"(\d[A-Za-z]|[a-z][A-Z]+[a-z]?[A-Z]|\d{12})", RE2::Latin1);
  const std::string original = text;
  re2::StringPiece rest = regex::piece_of(original);
  for (std::string found; RE2::FindAndConsume(&rest, run, &found);) {
    if (regex::partial_match(found, opaque)) sdk::mask(text, found);
  }
}

}  // namespace

bool suggests_secret(std::string_view name) {
  return sdk::is_secret_name(name, sdk::NameIn::kTraffic);
}

bool holds_named_secret(std::string_view text) {
  return regex::partial_match(text, named_secret());
}

std::string scrubbed(std::string_view text, const std::vector<std::string>& known) {
  static const std::string name = std::string(R"([\w-]*(?:)") + secret_words() + R"()[\w-]*)";
  static const RE2 header("(?m)^(" + name + R"(: *)[^\r\n]+)", bytewise());
  static const RE2 element("(<" + name + R"((?:\s[^<>]*)?>)[^<]+)", bytewise());
  static const RE2 part(R"((; name="[^"\r\n]*)" + name + R"([^"\r\n]*"\r\n\r\n)[^\r]+)",
                        bytewise());
  static const RE2 value_first(
      R"re((\b(?:value|content)=)(?:"[^"]*"|'[^']*')([^<>]*["'])re" + name + R"(["']))",
      bytewise());
  static const RE2 new_cookie(R"((?m)^(set-cookie): *([^=\r\n]*)=[^;\r\n]*)", bytewise());
  std::string clean(text);
  for (const std::string& secret : known) {
    if (secret.size() < sdk::kShortestSecret) continue;
    for (const Context context : {Context::kText, Context::kUrl, Context::kJson, Context::kHtml}) {
      sdk::mask(clean, escaped(secret, context));
    }
  }
  // The mark keeps the cookie's name from being taken for the header's value.
  RE2::GlobalReplace(&clean, new_cookie, "\\1\x01 \\2=***");
  RE2::GlobalReplace(&clean, value_first, R"(\1***\2)");
  for (const RE2* pattern : {&header, &element, &part, &named_secret()})
    RE2::GlobalReplace(&clean, *pattern, R"(\1***)");
  std::ranges::replace(clean, '\x01', ':');
  mask_opaque_runs(clean);
  return clean;
}

}  // namespace loadline::web
