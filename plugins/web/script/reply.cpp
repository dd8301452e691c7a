#include "script/reply.hpp"

#include <utility>

#include "http/syntax.hpp"

namespace loadline::web {

Reply Reply::of_text(int code, std::string_view own_head, std::string_view text) {
  Reply reply(code, own_head, text);
  reply.charset_.emplace();
  return reply;
}

std::vector<std::string_view> Reply::headers(std::string_view name) const {
  return http::field_values(head, name);
}

const BodyCharset& Reply::charset() {
  if (!charset_) charset_ = charset_of_body(http::field_value(head, "Content-Type"), body);
  return *charset_;
}

std::string_view Reply::text() {
  if (converted_) return *converted_;
  const BodyCharset& found = charset();
  const std::string_view bytes = body.substr(found.mark_size);
  const Charset::Kind kind = found.charset->kind;
  const bool has_ascii = kind == Charset::Kind::kSingleByte || kind == Charset::Kind::kMultiByte;
  if (kind == Charset::Kind::kUtf8 || (has_ascii && is_ascii(bytes))) return bytes;
  converted_ = text_from(bytes, *found.charset);
  if (converted_) return *converted_;
  unconverted_ = found.charset;
  return bytes;
}

const JsonDocument* Reply::json() {
  if (!std::exchange(has_parsed_json_, true)) json_ = JsonDocument::parse(text());
  return json_ ? &*json_ : nullptr;
}

const HtmlPage& Reply::page() {
  if (!page_) page_ = std::make_shared<HtmlPage>(text());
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
