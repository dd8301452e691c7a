#include "script/extraction.hpp"

#include <array>
#include <cstdint>

#include "script/expectation.hpp"

namespace loadline::web {

Extraction::Extraction(const sdk::Option& option, Names& names)
    : slot_(names.define(option.key(), option)), name_(option.key()) {
  option.allow_keys({"regex", "json", "header", "pick", "unescape", "default", "secret"});
  const bool has_source = option["regex"] || option["json"] || option["header"];
  if (!has_source || (option["json"] && option["header"])) {
    option.reject("say where it comes from: {regex: ...}, {json: /pointer} or {header: Name}.");
  }
  if (option["regex"]) pattern_.emplace(option["regex"]);
  if (option["json"]) pointer_ = checked_pointer(option["json"].text(), option["json"]);
  if (option["header"]) header_ = option["header"].text();
  if (option["pick"]) pick_ = static_cast<Pick>(option["pick"].choice({"first", "last", "random"}));
  if (option["unescape"]) {
    constexpr std::array kContexts{Context::kHtml, Context::kJson, Context::kUrl};
    escaped_as_ = kContexts.at(option["unescape"].choice({"html", "json", "url"}));
  }
  if (option["default"]) fallback_ = option["default"].text();
  if (option["secret"] && option["secret"].flag()) names[slot_].is_secret = true;
  for (const sdk::Option& setting : option.entries()) {
    if (setting.key() != "default") setting.mark_secret(false);
  }
}

std::optional<std::string> Extraction::search(std::string_view text, sdk::Random& random) const {
  if (!pattern_) return std::string(text);
  const std::vector<std::string_view> found =
      pattern_->find(text, pick_ == Pick::kFirst ? 1 : SIZE_MAX);
  if (found.empty()) return std::nullopt;
  return std::string(pick_ == Pick::kRandom ? found[random.below(found.size())] : found.back());
}

std::optional<std::string> Extraction::search_headers(const Reply& reply,
                                                      sdk::Random& random) const {
  for (const std::string_view value : reply.headers(header_)) {
    if (std::optional<std::string> found = search(value, random)) return found;
  }
  return std::nullopt;
}

std::string Extraction::apply(Reply& reply, Scope& scope) const {
  std::optional<std::string> value;
  if (!header_.empty()) {
    value = search_headers(reply, scope.random());
  } else if (!pointer_) {
    value = search(reply.body, scope.random());
  } else if (const std::optional<std::string> text = reply.json_at(*pointer_)) {
    value = search(*text, scope.random());
  }
  if (!value && !fallback_) return "nothing to extract for " + name_;
  scope.set(slot_, value ? unescaped(*value, escaped_as_) : fallback_.value_or(""));
  return "";
}

}  // namespace loadline::web
