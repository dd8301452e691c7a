#include "script/reply.hpp"

#include <utility>

#include "http/syntax.hpp"

namespace loadline::web {

std::vector<std::string_view> Reply::headers(std::string_view name) const {
  return http::field_values(head, name);
}

const JsonDocument* Reply::json() {
  if (!std::exchange(has_parsed_json_, true)) json_ = JsonDocument::parse(body);
  return json_ ? &*json_ : nullptr;
}

const HtmlPage& Reply::page() {
  if (!page_) page_ = std::make_shared<HtmlPage>(body);
  return *page_;
}

Reply::JsonMatches Reply::find(const JsonQuery& query) {
  const JsonDocument* document = json();
  if (document == nullptr) return {{}, "the reply is not JSON"};
  std::optional<std::vector<JsonDocument::Id>> ids = query.find(*document);
  if (!ids) return {{}, "the JSONPath takes too many steps on this reply"};
  std::erase_if(*ids, [&](auto id) { return document->kind(id) == JsonDocument::Kind::kNull; });
  return {std::move(*ids)};
}

}  // namespace loadline::web
