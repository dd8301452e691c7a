#include "http/syntax.hpp"

#include <curl/curl.h>
#include <openssl/evp.h>
#include <algorithm>
#include <cctype>
#include <charconv>
#include "loadline/sdk/text.hpp"
#include "loadline/sdk/url.hpp"

namespace loadline::http {
namespace {

bool is_alphanumeric_or(unsigned char letter, std::string_view others) {
  return std::isalnum(letter) != 0 ||
         others.find(static_cast<char>(letter)) != std::string_view::npos;
}

/// Takes the lines up to the next of that name.
std::optional<std::string_view> take_value(std::string_view& head, std::string_view name) {
  while (!head.empty()) {
    const std::string_view line = sdk::take_line(head);
    if (line.size() > name.size() && line[name.size()] == ':' &&
        equals_ignoring_case(line.substr(0, name.size()), name))
      return trimmed(line.substr(name.size() + 1));
  }
  return std::nullopt;
}

}  // namespace

bool equals_ignoring_case(std::string_view one, std::string_view other) {
  const auto lower = [](char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter + 32 : letter;
  };
  return std::ranges::equal(one, other, {}, lower, lower);
}

std::string_view trimmed(std::string_view text) {
  const auto is_space = [](char letter) {
    return letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n';
  };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

bool is_token(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](unsigned char letter) {
    return is_alphanumeric_or(letter, "!#$%&'*+-.^_`|~");
  });
}

bool is_field_value(std::string_view text) {
  return std::ranges::none_of(text, [](unsigned char letter) {
    return (letter < ' ' && letter != '\t') || letter == 0x7F;
  });
}

std::optional<std::uint64_t> parse_count(std::string_view digits) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), count);
  return error == std::errc{} && end == digits.end() ? std::optional(count) : std::nullopt;
}

std::optional<Field> split_field(std::string_view line) {
  const std::size_t colon = line.find(':');
  if (colon == std::string_view::npos || !is_token(line.substr(0, colon))) return std::nullopt;
  return Field{line.substr(0, colon), trimmed(line.substr(colon + 1))};
}

std::vector<std::string_view> field_values(std::string_view head, std::string_view name) {
  std::vector<std::string_view> values;
  while (const std::optional<std::string_view> value = take_value(head, name))
    values.push_back(*value);
  return values;
}

std::string_view field_value(std::string_view head, std::string_view name) {
  return take_value(head, name).value_or("");
}

bool lists_token(std::string_view head, std::string_view name, std::string_view token) {
  for (std::string_view list : field_values(head, name)) {
    while (!list.empty())
      if (equals_ignoring_case(trimmed(sdk::take_field(list, ',')), token)) return true;
  }
  return false;
}

void erase_fields(std::string& lines, std::initializer_list<std::string_view> names) {
  std::string kept;
  for (std::string_view rest = lines; !rest.empty();) {
    const std::string_view line = sdk::take_line(rest);
    const auto is_named = [&](std::string_view name) {
      return equals_ignoring_case(
          line.substr(0, name.ends_with('-') ? name.size() : line.find(':')), name);
    };
    if (std::ranges::none_of(names, is_named)) kept.append(line).append("\r\n");
  }
  lines = std::move(kept);
}

std::string_view value_separator(std::string_view name) {
  return equals_ignoring_case(name, "Cookie") ? "; " : ", ";
}

std::optional<std::int64_t> parse_date(std::string_view text) {
  const std::int64_t date = curl_getdate(std::string(text).c_str(), nullptr);
  return date != -1 ? std::optional(date) : std::nullopt;
}

std::string base64(std::string_view bytes) {
  std::string digits((bytes.size() + 2) / 3 * 4, '\0');
  EVP_EncodeBlock(reinterpret_cast<unsigned char*>(digits.data()),
                  reinterpret_cast<const unsigned char*>(bytes.data()),
                  static_cast<int>(bytes.size()));
  return digits;
}

void append_percent_encoded(std::string& out, std::string_view text, Escape what) {
  sdk::append_percent_encoded(out, text,
                              what == Escape::kUnsafe ? "-._~!$&'()*+,;=:@/?%[]" : "-._~");
}

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view digits = text.substr(at + 1, 2);
    unsigned char byte = 0;
    const bool is_escape =
        text[at] == '%' && digits.size() == 2 &&
        std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end();
    decoded += is_escape ? static_cast<char>(byte) : text[at];
    if (is_escape) at += 2;
  }
  return decoded;
}

}  // namespace loadline::http
