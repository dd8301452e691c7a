#include "script/escape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <nlohmann/json.hpp>

#include "http/syntax.hpp"
#include "regex/match.hpp"
#include "select/charset.hpp"
#include "select/html_parser.hpp"
#include "select/scanner.hpp"

namespace loadline::web {
namespace {

constexpr auto kEntities = std::to_array<std::pair<std::string_view, char>>({{"&amp;", '&'},
                                                                             {"&lt;", '<'},
                                                                             {"&gt;", '>'},
                                                                             {"&quot;", '"'},
                                                                             {"&#39;", '\''},
                                                                             {"&apos;", '\''}});

void append_letter(std::string& out, char letter, Context context) {
  const auto byte = static_cast<unsigned char>(letter);
  if (context == Context::kHtml) {
    const auto* entity =
        std::ranges::find(kEntities, letter, &decltype(kEntities)::value_type::second);
    out += entity != kEntities.end() ? entity->first : std::string_view(&letter, 1);
  } else if (context == Context::kHeader) {
    http::is_field_value({&letter, 1})
        ? out.push_back(letter)
        : http::append_percent_encoded(out, {&letter, 1}, http::Escape::kReserved);
  } else if (byte < ' ') {
    out += fmt::format("\\u{:04x}", byte);
  } else {
    if (letter == '"' || letter == '\\') out += '\\';
    out += letter;
  }
}

/// Takes the entity that `text` starts with, if it is one that escaping HTML makes.
std::optional<char> take_entity(std::string_view& text) {
  const std::string_view entity = text.substr(0, text.substr(0, 10).find(';') + 1);
  const auto* named = std::ranges::find(kEntities, entity, &decltype(kEntities)::value_type::first);
  char letter = named != kEntities.end() ? named->second : '\0';
  if (entity.starts_with("&#")) {
    const bool is_hex = entity[2] == 'x' || entity[2] == 'X';
    const std::string_view digits = entity.substr(is_hex ? 3 : 2);
    const auto parsed = std::from_chars(digits.begin(), digits.end(), letter, is_hex ? 16 : 10);
    if (*parsed.ptr != ';') letter = 0;
  }
  if (letter <= 0) return std::nullopt;
  text.remove_prefix(entity.size());
  return letter;
}

std::string without_entities(std::string_view text) {
  static const RE2 reference(R"(^&#?\w+;)", RE2::Latin1);
  const std::string_view whole = text;
  const bool is_parsable = is_utf8(whole);
  std::string plain;
  while (!text.empty()) {
    const std::optional<char> entity = text.front() == '&' ? take_entity(text) : std::nullopt;
    if (!entity && text.front() == '&' && is_parsable && regex::partial_match(text, reference))
      return with_references_resolved(whole);
    plain += entity ? *entity : text.front();
    if (!entity) text.remove_prefix(1);
  }
  return plain;
}

}  // namespace

void append_escaped(std::string& out, std::string_view text, Context context) {
  if (context == Context::kText) {
    out += text;
  } else if (context == Context::kUrl || context == Context::kLink) {
    http::append_percent_encoded(
        out, text, context == Context::kUrl ? http::Escape::kReserved : http::Escape::kUnsafe);
  } else if (context == Context::kJson && !is_utf8(text)) {
    // As a script gets the bytes of a header.
    std::string letters;
    for (const char byte : text) append_utf8(letters, static_cast<unsigned char>(byte));
    append_escaped(out, letters, context);
  } else {
    for (const char letter : text) append_letter(out, letter, context);
  }
}

std::string escaped(std::string_view text, Context context) {
  std::string out;
  append_escaped(out, text, context);
  return out;
}

std::string unescaped(std::string_view text, Context context) {
  if (context == Context::kUrl) return http::percent_decoded(text);
  if (context == Context::kHtml) return without_entities(text);
  if (context != Context::kJson) return std::string(text);
  const auto parsed = nlohmann::json::parse(fmt::format("\"{}\"", text), nullptr, false);
  return parsed.is_string() ? parsed.get<std::string>() : std::string(text);
}

std::string converted(std::string_view text, Conversion conversion) {
  if (conversion == Conversion::kNone) return std::string(text);
  if (conversion == Conversion::kFromBase64) return from_base64(text).value_or(std::string(text));
  std::string digits = http::base64(text);
  if (conversion == Conversion::kToBase64) return digits;
  std::erase(digits, '=');
  std::ranges::replace(digits, '+', '-');
  std::ranges::replace(digits, '/', '_');
  return digits;
}

std::optional<std::string> from_base64(std::string_view digits) {
  static constexpr std::uint8_t kSkipped = 64;
  static constexpr std::uint8_t kInvalid = 65;
  static constexpr std::array<std::uint8_t, 256> kValues = [] {
    constexpr std::string_view kAlphabet =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<std::uint8_t, 256> values{};
    values.fill(kInvalid);
    for (std::uint8_t value = 0; value < 64; ++value)
      values[static_cast<unsigned char>(kAlphabet[value])] = value;
    values['-'] = values['+'];
    values['_'] = values['/'];
    values['='] = values['\r'] = values['\n'] = kSkipped;
    return values;
  }();
  std::string bytes;
  bytes.reserve(digits.size() / 4 * 3 + 2);
  unsigned bits = 0;
  unsigned count = 0;
  for (const char digit : digits) {
    const std::uint8_t value = kValues[static_cast<unsigned char>(digit)];
    if (value == kInvalid) return std::nullopt;
    if (value == kSkipped) continue;
    bits = (bits << 6U) | value;
    count += 6;
    if (count >= 8) bytes += static_cast<char>(bits >> (count -= 8));
  }
  return bytes;
}

}  // namespace loadline::web
