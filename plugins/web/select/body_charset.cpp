#include "select/body_charset.hpp"

#include <algorithm>
#include <array>

#include "http/syntax.hpp"
#include "select/tag_scanner.hpp"

namespace loadline::web {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kDeclarationSpan = 1024;

/// Some servers add a charset to any type.
bool is_binary_type(std::string_view type) {
  return !type_has(type, "xml") &&
         std::ranges::any_of(
             std::array{"image/", "audio/", "video/", "font", "pdf", "zip", "protobuf", "msgpack"},
             [&](const char* word) { return type_has(type, word); });
}

std::optional<BodyCharset> by_byte_order_mark(std::string_view body) {
  static constexpr auto kMarks =
      std::to_array<std::pair<std::string_view, const char*>>({{"\xEF\xBB\xBF", "utf-8"},
                                                               {"\xFF\xFE\0\0"sv, "utf-32le"},
                                                               {"\0\0\xFE\xFF"sv, "utf-32be"},
                                                               {"\xFF\xFE", "utf-16le"},
                                                               {"\xFE\xFF", "utf-16be"}});
  for (const auto& [mark, label] : kMarks) {
    if (body.starts_with(mark)) return BodyCharset{charset_named(label), mark.size()};
  }
  return std::nullopt;
}

/// Markup and JSON start with ASCII, and so show UTF-16 even with no mark.
const Charset* by_zero_bytes(std::string_view body) {
  if (body.size() < 4 || (body[0] == '\0') == (body[1] == '\0') ||
      (body[2] == '\0' && body[3] == '\0'))
    return nullptr;
  return charset_named(body[0] == '\0' ? "utf-16be" : "utf-16le");
}

/// A declaration that could be read as ASCII is in no wide encoding, whatever it says.
const Charset* as_declared_within(const Charset* charset) {
  if (charset == nullptr) return nullptr;
  if (charset->name == "x-user-defined"sv) return charset_named("windows-1252");
  return charset->kind == Charset::Kind::kWide ? &utf8_charset() : charset;
}

const Charset* by_xml_declaration(std::string_view body) {
  body = http::trimmed(body.substr(0, kDeclarationSpan));
  if (!body.starts_with("<?xml")) return nullptr;
  body = body.substr(0, body.find('>'));
  const std::size_t quote = body.find_first_of("\"'", body.find("encoding"));
  if (quote == std::string_view::npos) return nullptr;
  const std::string_view label = body.substr(quote + 1);
  return as_declared_within(charset_named(label.substr(0, label.find(body[quote]))));
}

const Charset* of_meta_tag(TagScanner& tag) {
  const Charset* in_content = nullptr;
  bool is_content_type = false;
  while (const std::optional<TagScanner::Attribute> attribute = tag.next_attribute()) {
    const auto [name, value] = *attribute;
    if (name == "charset") return charset_named(value);
    if (name == "content") in_content = charset_in(value);
    if (name == "http-equiv") is_content_type = http::equals_ignoring_case(value, "content-type");
  }
  return is_content_type ? in_content : nullptr;
}

/// Browsers look at the first 1024 bytes, and at the rest of the head.
const Charset* by_meta_tag(std::string_view page) {
  static constexpr auto kInHead = std::to_array<std::string_view>(
      {"html", "head", "meta", "title", "link", "script", "style", "base", "noscript"});
  bool is_past_head = false;
  for (TagScanner tag(page); tag.next_tag();) {
    is_past_head = is_past_head || std::ranges::count(kInHead, tag.name()) == 0;
    if (is_past_head && page.size() - tag.rest().size() > kDeclarationSpan) break;
    if (tag.name() != "meta" || tag.is_end_tag()) continue;
    if (const Charset* charset = of_meta_tag(tag)) return as_declared_within(charset);
  }
  return nullptr;
}

const Charset* of_json(const Charset* named, std::string_view body) {
  if (const Charset* wide = by_zero_bytes(body)) return wide;
  if (named == nullptr) return &utf8_charset();
  // JSON is UTF-8 by its standard, and some servers label all they send as ISO-8859-1.
  const bool may_be_mislabelled =
      named->kind == Charset::Kind::kSingleByte || named->kind == Charset::Kind::kMultiByte;
  return may_be_mislabelled && is_utf8(body) ? &utf8_charset() : named;
}

const Charset* of_unlabelled(std::string_view type, std::string_view body, bool is_page) {
  const bool is_xml = type_has(type, "xml");
  const Charset* found = is_page || is_xml ? by_zero_bytes(body) : nullptr;
  if (found == nullptr && is_xml) found = by_xml_declaration(body);
  if (found == nullptr && is_page) found = by_meta_tag(body);
  if (found == nullptr) found = by_xml_declaration(body);
  if (found != nullptr) return found;
  const bool is_text = !is_xml && (is_page || type_has(type, "text/"));
  return is_text && !is_utf8(body) ? charset_named("windows-1252") : &utf8_charset();
}

}  // namespace

bool type_has(std::string_view content_type, std::string_view word) {
  const auto lower = [](char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter | 32 : letter;
  };
  return !std::ranges::search(content_type.substr(0, content_type.find(';')), word, {}, lower)
              .empty();
}

BodyCharset charset_of_body(std::string_view content_type, std::string_view body) {
  const bool is_page = content_type.empty()
                           ? http::trimmed(body.substr(0, kDeclarationSpan)).starts_with('<')
                           : type_has(content_type, "html");
  const Charset* named = charset_in(content_type);
  BodyCharset found = by_byte_order_mark(body).value_or(BodyCharset{named});
  found.is_page = is_page;
  if (found.mark_size == 0 && named != &utf8_charset()) {
    if (type_has(content_type, "json")) {
      found.charset = of_json(named, body);
    } else if (named == nullptr) {
      found.charset = of_unlabelled(content_type, body, is_page);
    } else if (named->kind == Charset::Kind::kWide && body.starts_with('\0')) {
      found.charset = charset_named(named->name[4] == '1' ? "utf-16be" : "utf-32be");
    }
  }
  const bool is_changed = found.mark_size > 0 || found.charset != &utf8_charset();
  return is_changed && is_binary_type(content_type) ? BodyCharset() : found;
}

}  // namespace loadline::web
