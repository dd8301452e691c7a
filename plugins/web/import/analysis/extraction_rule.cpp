// A rule has to find the next user's value too, so it quotes little, and nothing that may change.

#include "import/analysis/extraction_rule.hpp"

#include <algorithm>

#include "import/analysis/names.hpp"
#include "import/analysis/trial_extraction.hpp"
#include "import/encodings.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"

namespace loadline::web::importing {
namespace {

bool is_word_letter(char letter) {
  return is_alphanumeric(letter) || letter == '_' || letter == '-';
}
bool is_printable(char letter) { return letter > ' ' && letter <= '~'; }

std::string literal_pattern(std::string_view text) {
  std::string pattern;
  for (const char letter : text) {
    if (has(R"(\.+*?()|[]{}^$)", {&letter, 1})) pattern += '\\';
    pattern += letter;
  }
  return pattern;
}

/// Patterns for what precedes a value, each with one word more than the last.
std::vector<std::string> lead_patterns(std::string_view before, std::size_t most) {
  constexpr std::size_t kLongest = 120;
  std::vector<std::string> all;
  std::string pattern;
  const auto take_last = [&](auto is_of_run) {
    const auto size = static_cast<std::size_t>(
        std::find_if_not(before.rbegin(), before.rend(), is_of_run) - before.rbegin());
    const std::string_view run = before.substr(before.size() - size);
    before.remove_suffix(size);
    return run;
  };
  while (!before.empty() && all.size() < most && pattern.size() < kLongest) {
    if (const std::string_view word = take_last(is_word_letter); !word.empty()) {
      const bool is_escape = before.ends_with('%') || before.ends_with('\\');
      const bool may_change =
          is_opaque(word) || (!is_escape && std::ranges::any_of(word, is_digit));
      pattern.insert(0, may_change ? R"([\w-]+)" : word);
      if (!may_change && !is_escape && word.size() > 1 && word != "quot") all.push_back(pattern);
      if (word.size() == 1 && (before.ends_with('?') || before.ends_with('&')))
        all.push_back("[?&]" + pattern);
    } else if (!take_last([](char letter) { return has(" \t\r\n", {&letter, 1}); }).empty()) {
      pattern.insert(0, R"(\s*)");
    } else if (is_printable(before.back())) {
      pattern.insert(0, literal_pattern(before.substr(before.size() - 1)));
      before.remove_suffix(1);
    } else {
      break;
    }
  }
  if (before.empty()) all.push_back("^" + pattern);
  return all;
}

/// Patterns with a group for the value, which takes any value that may stand there.
std::vector<std::string> value_patterns(std::string_view part, std::string_view after,
                                        bool is_in_link) {
  static const RE2 plain(R"(\d{1,9}|[\da-f-]+|[\dA-F-]+)");
  static const RE2 closing(R"re(^(&\w+;|%\w\w|\\+u\w{4}|\\+["'/]|[!-~]))re", RE2::Latin1);
  std::vector<std::string> all;
  std::string end;
  regex::partial_match(after, closing, &end);
  if (regex::full_match(part, plain) && (part.size() >= 10 || is_number(part)))
    all.emplace_back(part.size() < 10 ? R"((\d+))" : has(part, "-") ? R"(([\w-]+))" : R"((\w+))");
  // A cookie or a link may end there this time, and go on the next.
  if (end.empty()) all.insert(all.end(), {R"(([^\s;&]+))", "(.+)"});
  if (is_in_link && (end == "\"" || end == "'")) all.push_back("([^&" + end + "]+)");
  if (end.size() == 1) all.push_back("([^" + literal_pattern(end) + "]+)");
  if (!end.empty()) all.push_back("(.+?)" + literal_pattern(end));
  return all;
}

/// The next value may need undoing where this one happened to have no punctuation.
std::vector<const char*> likely_escapes(std::string_view before, std::string_view part,
                                        bool is_cookie) {
  static const RE2 in_link(R"((?:[?&;]|\\u0026)[\w.-]+=$)", RE2::Latin1);
  static const RE2 in_script(R"re("\s*:\s*"$)re", RE2::Latin1);
  static const RE2 in_attribute(R"re(\w=["']$)re", RE2::Latin1);
  before.remove_prefix(before.size() - std::min<std::size_t>(before.size(), 80));
  if (is_cookie || part.find_first_not_of("0123456789abcdefABCDEF-") == std::string_view::npos)
    return {};
  if (regex::partial_match(before, in_link)) return {"url"};
  if (regex::partial_match(before, in_script)) return {"json"};
  if (regex::partial_match(before, in_attribute)) return {"html"};
  return {};
}

/// The value of `unescape`, which is an empty list for none. Nothing if no escapes explain it.
std::optional<Yaml> escapes_between(std::string_view part, const std::string& value,
                                    const std::vector<const char*>& likely) {
  const std::vector<std::vector<const char*>> choices{likely,           {},
                                                      {"url"},          {"html"},
                                                      {"json"},         {"html", "url"},
                                                      {"json", "url"},  {"html", "json"},
                                                      {"json", "html"}, {"url", "url"},
                                                      {"json", "json"}, {"url", "json"},
                                                      {"html", "html"}, {"html", "json", "url"}};
  for (const std::vector<const char*>& choice : choices) {
    std::string text(part);
    Yaml names = Yaml::list();
    for (const std::string_view name : choice) {
      text = unescaped(text, name == "url"    ? Context::kUrl
                             : name == "html" ? Context::kHtml
                                              : Context::kJson);
      names.children.push_back(Yaml::of(name));
    }
    if (text == value) return choice.size() == 1 ? names.children.front() : names;
  }
  return std::nullopt;
}

/// Each rule that may do, the shortest first.
std::vector<Yaml> candidate_rules(const Sighting& sighting, const std::string& value,
                                  bool is_plain) {
  constexpr std::size_t kMostWords = 8;
  if (sighting.part.empty()) return {sighting.source};
  const std::string_view before = sighting.before();
  const std::string_view after = sighting.text.substr(before.size() + sighting.part.size());
  const std::optional<Yaml> escapes = escapes_between(
      sighting.part, value,
      likely_escapes(before, sighting.part,
                     sighting.source.find("header") != nullptr && !has(before, "?")));
  if (!escapes) return {};
  std::vector<std::string> leads = lead_patterns(before, is_plain ? 1 : kMostWords);
  // A word such as value comes before other things too, if only on the next visit.
  static const RE2 vague(R"((?i)^(?:value|content|href|src)\W)");
  if (leads.size() > 1 && regex::partial_match(leads.front(), vague))
    std::ranges::rotate(leads, leads.begin() + 1);
  std::vector<Yaml> rules;
  for (const std::string& lead : leads) {
    for (const std::string& group : value_patterns(sighting.part, after, escapes->text == "url")) {
      Yaml& rule = rules.emplace_back(sighting.source);
      rule["regex"] = Yaml::of(lead + group + (lead == "^" && after.empty() ? "$" : ""));
      if (!escapes->is_empty()) rule["unescape"] = *escapes;
    }
  }
  return rules;
}

}  // namespace

std::optional<Yaml> extraction_rule(const Sighting& sighting, const std::string& value,
                                    Reply& reply, bool is_plain) {
  std::vector<Yaml> rules = candidate_rules(sighting, value, is_plain);
  std::erase_if(rules, [](const Yaml& rule) {
    return !std::ranges::all_of(rule.children, [](const Yaml& each) { return is_text(each.text); });
  });
  // One that also matches other values depends on their order, and is the last resort.
  std::optional<Yaml> by_order;
  for (const Yaml& rule : rules) {
    if (try_extraction(rule, reply) != value) continue;
    Yaml backwards = rule;
    backwards["pick"] = Yaml::of("last");
    if (try_extraction(backwards, reply) == value) return rule;
    if (!by_order) by_order = rule;
  }
  return by_order;
}

}  // namespace loadline::web::importing
