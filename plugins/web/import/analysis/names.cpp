#include "import/analysis/names.hpp"

#include <algorithm>

#include "import/encodings.hpp"
#include "import/journey.hpp"
#include "regex/match.hpp"
#include "script/secrets.hpp"

namespace loadline::web::importing {
namespace {

std::string words_of(std::string_view name) {
  constexpr std::size_t kLongest = 100;
  return snake_case(name.substr(name.size() - std::min(name.size(), kLongest)));
}

/// Of letters and digits.
bool is_random_run(std::string_view run) {
  std::size_t kind_changes = 0;
  std::size_t capitals = 0;
  for (std::size_t at = 1; at < run.size(); ++at) {
    kind_changes += is_digit(run[at]) != is_digit(run[at - 1]) ? 1U : 0U;
    capitals += run[at - 1] >= 'a' && is_letter(run[at]) && run[at] <= 'Z' ? 1U : 0U;
  }
  const bool is_hex = run.find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos;
  return (run.size() >= 8 && is_hex) || (run.size() >= 6 && kind_changes >= 3) ||
         (run.size() >= 16 && kind_changes >= 2) || (run.size() >= 12 && 5 * capitals > run.size());
}

}  // namespace

bool names_password(std::string_view name) {
  static const RE2 pattern(
      "(?:pass_?(?:wd|wor[dt]|phrase|code)|pwd|(?:^|_)(?:pass|pw|pin|otp))"
      "(?:_?(?:\\d|text|field|input|confirm\\w*|again|repeat|new|old|current|hash))?$");
  return regex::partial_match(words_of(name), pattern);
}

bool names_user(std::string_view name) {
  static const RE2 pattern(
      "(?:user|user_?name|user_?id|login|login_?name|mail|mail_address|account|identifier|"
      "(?:^|_)(?:log|usr|uid|uname))$");
  return regex::partial_match(words_of(name), pattern);
}

bool names_id(std::string_view name) {
  static const RE2 pattern(
      "(?:^|_)(?:ids?|[gu]uid|pk|slug|key|ref|code|number|cursor|author|owner|parent|version|"
      "revision|etag|match|ts)$|.{4}id$");
  return regex::partial_match(words_of(name), pattern);
}

std::string subject_of(std::string_view name) {
  static const RE2 frame("^(?:data|x)_|(?:^|_)(?:ids?|[gu]uid|pk|slug|key|number)$|_");
  static const RE2 ending("(...)(?:id|ies|s|y)$");
  std::string subject = words_of(name);
  RE2::GlobalReplace(&subject, frame, "");
  RE2::Replace(&subject, ending, "\\1");
  return subject;
}

bool is_opaque(std::string_view value) {
  if (value.size() < 8 || value.find_first_of(" \n") != std::string_view::npos) return false;
  for (std::string_view rest = value; !rest.empty();) {
    const auto size =
        static_cast<std::size_t>(std::ranges::find_if_not(rest, is_alphanumeric) - rest.begin());
    if (is_random_run(rest.substr(0, size))) return true;
    rest.remove_prefix(std::min(size + 1, rest.size()));
  }
  return false;
}

bool is_credential(std::string_view name, std::string_view value) {
  static const RE2 names(
      "(?:token|secret|(?:api|access|secret|private|subscription|sess|form)_?key|nonce|[cx]srf|"
      "sess(?:ion)?_?id|authorization|signature|(?:^|_)(?:auth|sid|jwt))$");
  static const RE2 settings("(?i)true|false|null|none|undefined");
  if (value.size() < 4 || regex::full_match(value, settings)) return false;
  return regex::partial_match(words_of(name), names) ||
         ((suggests_secret(name) || value.starts_with("eyJ") || words_of(name) == "key") &&
          is_opaque(value));
}

bool is_number(std::string_view value) {
  return !value.empty() && std::ranges::all_of(value, is_digit);
}

}  // namespace loadline::web::importing
