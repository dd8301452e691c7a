#include "script/expectation.hpp"

#include <fmt/core.h>

#include "http/syntax.hpp"
#include "script/secrets.hpp"

namespace loadline::web {
namespace {

std::string cited(const sdk::Option& option) {
  return fmt::format("'{:.40}'", scrubbed(option.text(), {}));
}

const char* advice_for(int status) {
  if (status == 404 || status == 410)
    return "Check the path. If that status is right, name it in the step's expect.status.";
  if (status == 401 || status == 403)
    return "Check the credentials. If that status is right, name it in the step's expect.status.";
  return "--trace shows the request. If that status is right, name it in the step's expect.status.";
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

std::string checked_pointer(const std::string& text, const sdk::Option& place) {
  if (!is_json_pointer(text))
    place.reject("this is no JSON pointer. Write one such as /items/0/id.");
  return text;
}

Expectation::Expectation(const sdk::Option& option, TemplateReader& reader) {
  if (!option) return;
  option.allow_keys({"status", "contains", "not_contains", "matches", "headers", "json", "json_has",
                     "json_lacks"});
  for (const sdk::Option& status : option["status"].as_list()) statuses_.add(status.text(), status);
  read_text_checks(option, reader);
  read_json_checks(option, reader);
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
  for (const sdk::Option& pointer : option["json_has"].as_list()) {
    checks_.push_back({Kind::kJsonHas, "the JSON lacks " + pointer.text(),
                       checked_pointer(pointer.text(), pointer)});
  }
  for (const sdk::Option& pointer : option["json_lacks"].as_list()) {
    checks_.push_back({Kind::kJsonLacks, "the JSON has " + pointer.text(),
                       checked_pointer(pointer.text(), pointer)});
  }
  const sdk::Option values = option["json"];
  if (values && !values.is_map())
    values.reject("expected pointers with values, as in {/ok: true}.");
  for (const sdk::Option& value : values.entries()) {
    checks_.push_back({Kind::kJsonIs, "the JSON's " + value.key() + " is not as expected",
                       checked_pointer(value.key(), value), reader.read(value)});
  }
}

bool Expectation::Check::holds(Reply& reply, Scope& scope) const {
  const auto is_in = [&](std::string_view text) {
    return text.find(value.render(scope)) != std::string_view::npos;
  };
  switch (kind) {
    case Kind::kContains:
      return is_in(reply.body);
    case Kind::kLacks:
      return !is_in(reply.body);
    case Kind::kMatches:
      return pattern && pattern->is_in(reply.body);
    case Kind::kHeader:
      return std::ranges::any_of(reply.headers(where), is_in);
    case Kind::kJsonHas:
      return reply.json_at(where).has_value();
    case Kind::kJsonLacks:
      return reply.is_json() && !reply.json_at(where);
    case Kind::kJsonIs:
      break;
  }
  return reply.json_is(where, value.render(scope));
}

http::Failure Expectation::failure_in(Reply& reply, Scope& scope) const {
  if (statuses_.empty() ? reply.status / 100 != 2 : !statuses_.has(reply.status)) {
    http::Failure failure = http::status_failure(reply.status);
    if (failure.kind == LL_ERROR_WRONG_REPLY) failure.advice = advice_for(reply.status);
    return failure;
  }
  for (const Check& check : checks_) {
    if (check.holds(reply, scope)) continue;
    return {
        check.kind >= Kind::kJsonHas && !reply.is_json() ? "the reply is not JSON" : check.fault,
        LL_ERROR_WRONG_REPLY, "Compare the step's `expect` with the reply, which --trace shows."};
  }
  return {};
}

bool Expectation::reads_body() const {
  return std::ranges::any_of(checks_,
                             [](const Check& check) { return check.kind != Kind::kHeader; });
}

}  // namespace loadline::web
