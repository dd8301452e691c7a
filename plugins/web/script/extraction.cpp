#include "script/extraction.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <nlohmann/json.hpp>

#include "script/query_reader.hpp"

namespace loadline::web {
namespace {

/// Matches may lie within each other, and so be far more text than the reply is.
constexpr std::size_t kMostMatchedBytes = std::size_t{64} << 20U;
constexpr std::size_t kMostMatches = 1'000'000;
constexpr std::string_view kTooMuchText = "its matches are over 64 MiB of text";

std::string json_array_of(const std::vector<std::string>& values) {
  return nlohmann::json(values).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

/// A link's escapes stand for bytes in its page's charset, unless they are UTF-8. `charset` then
/// becomes null, so that they go back as they came.
std::string percent_decoded_text(std::string_view text, const Charset*& charset) {
  std::string bytes = unescaped(text, Context::kUrl);
  if (charset == nullptr || !is_ascii(text) || is_ascii(bytes)) return bytes;
  if (is_utf8(bytes)) charset = nullptr;
  return charset != nullptr ? text_from(bytes, *charset).value_or(bytes) : bytes;
}

}  // namespace

Extraction::Extraction(const sdk::Option& option, Names& names)
    : slot_(names.define(option.key(), option)), name_(option.key()) {
  option.allow_keys(
      {"regex", "json", "css", "attribute", "header", "pick", "unescape", "default", "secret"});
  read_source(option);
  if (option["pick"])
    rule_.pick = static_cast<Pick>(option["pick"].choice({"first", "last", "random", "all"}));
  for (const sdk::Option& escape : option["unescape"].as_list()) {
    constexpr std::array kContexts{Context::kHtml, Context::kJson, Context::kUrl};
    rule_.escapes.push_back(kContexts.at(escape.choice({"html", "json", "url"})));
    escape.mark_secret(false);
  }
  if (option["default"]) read_default(option["default"]);
  if (option["secret"] && option["secret"].flag()) names[slot_].is_secret = true;
  for (const sdk::Option& setting : option.entries()) {
    if (setting.key() != "default") setting.mark_secret(false);
  }
}

void Extraction::read_source(const sdk::Option& option) {
  refuse_lost_selector(option);
  const auto is_given = [&](const char* key) { return static_cast<bool>(option[key]); };
  const auto sources = std::ranges::count_if(std::array{"json", "css", "header"}, is_given);
  if (sources > 1 || (sources == 0 && !option["regex"])) {
    option.reject(
        "say where it comes from: {regex: ...}, {json: /pointer}, {css: selector} or "
        "{header: Name}. Only a regex can stand beside another.");
  }
  if (option["regex"]) rule_.pattern.emplace(option["regex"]);
  if (option["json"]) rule_.query = read_json_query(option["json"].text(), option["json"]);
  if (option["css"]) rule_.selector = read_selector(option["css"]);
  if (option["header"]) rule_.header = option["header"].text();
  if (const sdk::Option attribute = option["attribute"]) {
    if (!rule_.selector) attribute.reject("this needs an element. Add a selector, as in {css: a}.");
    rule_.attribute = attribute.text();
  }
}

void Extraction::read_default(const sdk::Option& option) {
  if (rule_.pick != Pick::kAll) {
    rule_.fallback = option.text();
    return;
  }
  if (!option.is_list()) option.reject("with pick: all, this is a list. Write [] for no values.");
  std::vector<std::string> values;
  for (const sdk::Option& value : option.entries()) values.push_back(value.text());
  rule_.fallback = json_array_of(values);
}

/// `seen` is how many matches there were before these.
void Extraction::pick_from(const std::vector<std::string_view>& matches, std::size_t seen,
                           std::vector<std::string>& values, sdk::Random& random) const {
  if (rule_.pick == Pick::kAll) {
    values.insert(values.end(), matches.begin(), matches.end());
  } else if (!matches.empty()) {
    const std::size_t at =
        rule_.pick == Pick::kRandom ? random.below(seen + matches.size()) : matches.size() - 1;
    if (at < matches.size()) values.assign(1, std::string(matches[at]));
  }
}

template <class TextAt>
Extraction::Found Extraction::pick_among(std::size_t count, TextAt text_at,
                                         sdk::Random& random) const {
  Found found;
  if (count == 0) return found;
  if (!rule_.pattern && rule_.pick != Pick::kAll) {
    const bool draws = rule_.pick == Pick::kRandom && count > 1;
    found.values.emplace_back(text_at(draws                       ? random.below(count)
                                      : rule_.pick == Pick::kLast ? count - 1
                                                                  : 0));
    return found;
  }
  const std::size_t most = rule_.pick == Pick::kFirst ? 1
                           : rule_.pick == Pick::kAll ? kMostMatches + 1
                                                      : SIZE_MAX;
  std::size_t bytes = 0;
  for (std::size_t at = 0, seen = 0; at < count && seen < most; ++at) {
    if (bytes > kMostMatchedBytes) return {{}, kTooMuchText};
    const auto text = text_at(at);
    bytes += text.size();
    const std::vector<std::string_view> matches = rule_.pattern
                                                      ? rule_.pattern->find(text, most - seen)
                                                      : std::vector{std::string_view(text)};
    pick_from(matches, seen, found.values, random);
    seen += matches.size();
  }
  if (found.values.size() > kMostMatches) return {{}, "it has over a million matches"};
  return found;
}

Extraction::Found Extraction::search_page(const HtmlPage& page, sdk::Random& random) const {
  if (!rule_.selector || !page.fault().empty()) return {{}, page.fault()};
  std::vector<HtmlPage::Id> ids = rule_.selector->find(page);
  if (rule_.attribute.empty()) {
    std::size_t bytes = 0;  // with white space, which pick_among does not see
    for (const HtmlPage::Id id : ids) bytes += page[id].text_size;
    if (bytes > kMostMatchedBytes && (rule_.pattern || rule_.pick == Pick::kAll))
      return {{}, kTooMuchText};
    return pick_among(ids.size(), [&](std::size_t at) { return page.text(ids[at]); }, random);
  }
  std::erase_if(ids, [&](HtmlPage::Id id) { return !page[id].has(rule_.attribute); });
  const auto value_at = [&](std::size_t at) {
    return page[ids[at]].attribute(rule_.attribute).value_or("");
  };
  return pick_among(ids.size(), value_at, random);
}

Extraction::Found Extraction::search(Reply& reply, sdk::Random& random) const {
  if (rule_.selector) return search_page(reply.page(), random);
  if (!rule_.header.empty()) {
    const std::vector<std::string_view> values = reply.headers(rule_.header);
    return pick_among(values.size(), [&](std::size_t at) { return values[at]; }, random);
  }
  if (!rule_.query) return pick_among(1, [&](std::size_t) { return reply.text(); }, random);
  const JsonDocument* json = reply.json();
  if (json == nullptr) return {};
  const Reply::JsonMatches matches = reply.find(*rule_.query);
  if (!matches.fault.empty()) return {{}, matches.fault};
  const JsonDocument::Style style = rule_.query->style();
  const auto text_at = [&](std::size_t at) { return json->text(matches.ids[at], style); };
  return pick_among(matches.ids.size(), text_at, random);
}

std::string Extraction::apply(Reply& reply, Scope& scope) const {
  Found found = search(reply, scope.random());
  if (!found.fault.empty()) return "cannot extract " + name_ + ": " + std::string(found.fault);
  if (found.values.empty()) {
    if (!rule_.fallback) return "nothing to extract for " + name_;
    scope.set(slot_, *rule_.fallback);
    return "";
  }
  const Charset* charset = reads_body() ? for_sending(reply.charset().charset) : nullptr;
  for (std::string& value : found.values) {
    for (const Context escape : rule_.escapes)
      value =
          escape == Context::kUrl ? percent_decoded_text(value, charset) : unescaped(value, escape);
  }
  const std::string value =
      rule_.pick == Pick::kAll ? json_array_of(found.values) : std::move(found.values[0]);
  // Even a plain token shows that a form is a certain page's. Other replies have no forms.
  if (charset != nullptr && !reply.charset().is_page && is_ascii(value)) charset = nullptr;
  scope.set(slot_, value, charset);
  return "";
}

}  // namespace loadline::web
