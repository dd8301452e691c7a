#include "import/analysis/trial_extraction.hpp"

#include "script/extraction.hpp"

namespace loadline::web::importing {
namespace {

std::vector<Context> escapes_of(const Yaml& names) {
  std::vector<Context> escapes;
  for (const Yaml& name : names.is_scalar() ? std::vector{names} : names.children)
    escapes.push_back(name.text == "html"   ? Context::kHtml
                      : name.text == "json" ? Context::kJson
                                            : Context::kUrl);
  return escapes;
}

/// It knows the keys that an import writes. Throws std::invalid_argument.
Extraction::Rule rule_of(const Yaml& entry) {
  Extraction::Rule rule;
  for (std::size_t at = 0; at < entry.keys.size(); ++at) {
    const std::string& key = entry.keys[at];
    const Yaml& value = entry.children[at];
    if (key == "header") rule.header = value.text;
    if (key == "json") rule.query.emplace(value.text);
    if (key == "css") rule.selector.emplace(value.text);
    if (key == "attribute") rule.attribute = value.text;
    if (key == "regex") rule.pattern.emplace(value.text);
    if (key == "pick" && value.text == "last") rule.pick = Extraction::Pick::kLast;
    if (key == "unescape") rule.escapes = escapes_of(value);
  }
  return rule;
}

/// A spec would take it for a placeholder, and refuse it.
bool has_braces(const Yaml* query) {
  return query != nullptr && !query->text.starts_with('/') &&
         query->text.find("{{") != std::string::npos;
}

}  // namespace

std::optional<std::string> try_extraction(const Yaml& rule, Reply& reply) {
  if (has_braces(rule.find("css")) || has_braces(rule.find("json"))) return std::nullopt;
  Names names;
  const Slot slot = names.slot_of("value");
  sdk::Random random(0);
  UniqueTexts unique;
  Scope scope(names, random, unique);
  try {
    if (!Extraction(slot, rule_of(rule)).apply(reply, scope).empty()) return std::nullopt;
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
  return std::string(scope.get(slot));
}

}  // namespace loadline::web::importing
