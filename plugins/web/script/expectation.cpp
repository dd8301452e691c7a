#include "script/expectation.hpp"

#include <fmt/core.h>

#include "http/syntax.hpp"
#include "script/query_reader.hpp"
#include "script/secrets.hpp"
#include "select/json_comparison.hpp"

namespace loadline::web {
namespace {

std::string cited(const sdk::Option& option) {
  return fmt::format("'{:.40}'", scrubbed(option.bytes().value, {}));
}

const char* advice_for(int status) {
  if (status == 404 || status == 410)
    return "Check the path. If that status is right, name it in the step's expect.status.";
  if (status == 401 || status == 403)
    return "Check the credentials. If that status is right, name it in the step's expect.status.";
  return "--trace shows the request. If that status is right, name it in the step's expect.status.";
}

/// Whether one of the values is `expected`: a string by its text, and anything else as JSON.
bool has_json_value(const JsonDocument& json, const std::vector<JsonDocument::Id>& ids,
                    const std::string& expected) {
  const auto has_that_text = [&](JsonDocument::Id id) {
    return json.kind(id) < JsonDocument::Kind::kArray && json.scalar(id) == expected;
  };
  if (std::ranges::any_of(ids, has_that_text)) return true;
  const std::optional<JsonDocument> parsed = JsonDocument::parse(expected);
  return parsed && parsed->kind(0) != JsonDocument::Kind::kString &&
         std::ranges::any_of(ids, [&](auto id) { return are_equal({&json, id}, {&*parsed}); });
}

}  // namespace

void Statuses::add(const std::string& text, const sdk::Option& place) {
  const bool is_class = text.size() == 3 && lower_case(text).ends_with("xx");
  const std::uint64_t first =
      http::parse_count(is_class ? text.substr(0, 1) + "00" : text).value_or(0);
  if (first < 200 || first >= kLimit)
    place.reject("this is no status. Write one such as 200 or 3xx.");
  for (std::uint64_t status = first; status < first + (is_class ? 100 : 1); ++status)
    set_.set(status);
}

Expectation::Expectation(const sdk::Option& option, TemplateReader& reader) {
  if (!option) return;
  option.allow_keys({"status", "contains", "not_contains", "matches", "headers", "json", "json_has",
                     "json_lacks", "css", "css_lacks"});
  for (const sdk::Option& status : option["status"].as_list()) statuses_.add(status.text(), status);
  read_text_checks(option, reader);
  read_json_checks(option, reader);
  read_page_checks(option);
}

void Expectation::read_text_checks(const sdk::Option& option, TemplateReader& reader) {
  for (const sdk::Option& text : option["contains"].as_list()) {
    checks_.push_back({Kind::kContains, "the reply lacks " + cited(text), "", reader.read(text)});
  }
  for (const sdk::Option& text : option["not_contains"].as_list()) {
    checks_.push_back({Kind::kLacks, "the reply contains " + cited(text), "", reader.read(text)});
  }
  for (const sdk::Option& text : option["matches"].as_list()) {
    checks_.push_back(
        {Kind::kMatches, "the reply does not match " + cited(text), "", {}, Pattern(text)});
  }
  const sdk::Option headers = option["headers"];
  if (headers && !headers.is_map())
    headers.reject("expected names with text, as in {Content-Type: json}.");
  for (const sdk::Option& header : headers.entries()) {
    checks_.push_back({Kind::kHeader, "its header " + header.key() + " is not as expected",
                       header.key(), reader.read(header)});
  }
}

void Expectation::read_json_checks(const sdk::Option& option, TemplateReader& reader) {
  for (const sdk::Option& query : option["json_has"].as_list()) {
    checks_.push_back({.kind = Kind::kJsonHas,
                       .fault = "the JSON lacks " + query.text(),
                       .query = read_json_query(query.text(), query)});
  }
  for (const sdk::Option& query : option["json_lacks"].as_list()) {
    checks_.push_back({.kind = Kind::kJsonLacks,
                       .fault = "the JSON has " + query.text(),
                       .query = read_json_query(query.text(), query)});
  }
  const sdk::Option values = option["json"];
  if (values && !values.is_map())
    values.reject("expected pointers with values, as in {/ok: true}.");
  for (const sdk::Option& value : values.entries()) {
    checks_.push_back({.kind = Kind::kJsonIs,
                       .fault = "the JSON's " + value.key() + " is not as expected",
                       .value = reader.read(value),
                       .query = read_json_query(value.key(), value)});
  }
}

void Expectation::read_page_checks(const sdk::Option& option) {
  refuse_lost_selector(option);
  for (const sdk::Option& selector : option["css"].as_list()) {
    checks_.push_back({.kind = Kind::kPageHas,
                       .fault = "the page lacks " + selector.text(),
                       .selector = read_selector(selector)});
  }
  for (const sdk::Option& selector : option["css_lacks"].as_list()) {
    checks_.push_back({.kind = Kind::kPageLacks,
                       .fault = "the page has " + selector.text(),
                       .selector = read_selector(selector)});
  }
}

bool Expectation::Check::holds_for_text(Reply& reply, Scope& scope) const {
  if (pattern) return pattern->is_in(reply.text());
  const auto is_in = [&](std::string_view text) {
    return text.find(value.render(scope)) != std::string_view::npos;
  };
  if (kind == Kind::kHeader) return std::ranges::any_of(reply.headers(header), is_in);
  return is_in(reply.text()) == (kind == Kind::kContains);
}

std::string_view Expectation::Check::fault_in(Reply& reply, Scope& scope) const {
  bool holds = false;
  if (query) {
    const Reply::JsonMatches matches = reply.find(*query);
    if (!matches.fault.empty()) return matches.fault;
    holds = kind == Kind::kJsonIs ? has_json_value(*reply.json(), matches.ids, value.render(scope))
                                  : matches.ids.empty() == (kind == Kind::kJsonLacks);
  } else if (selector) {
    const HtmlPage& page = reply.page();
    if (!page.fault().empty()) return page.fault();
    holds = selector->find(page).empty() == (kind == Kind::kPageLacks);
  } else {
    holds = holds_for_text(reply, scope);
  }
  return holds ? std::string_view() : fault;
}

http::Failure Expectation::failure_in(Reply& reply, Scope& scope) const {
  if (statuses_.empty() ? reply.status / 100 != 2 : !statuses_.has(reply.status)) {
    http::Failure failure = http::status_failure(reply.status);
    if (failure.kind == LL_ERROR_WRONG_REPLY) failure.advice = advice_for(reply.status);
    return failure;
  }
  for (const Check& check : checks_) {
    const std::string_view fault = check.fault_in(reply, scope);
    if (fault.empty()) continue;
    return {std::string(fault), LL_ERROR_WRONG_REPLY,
            "Compare the step's `expect` with the reply, which --trace shows."};
  }
  return {};
}

bool Expectation::reads_body() const {
  return std::ranges::any_of(checks_,
                             [](const Check& check) { return check.kind != Kind::kHeader; });
}

}  // namespace loadline::web
