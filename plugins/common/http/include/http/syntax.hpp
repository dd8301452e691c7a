#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Small pieces of RFC 9110 and RFC 3986.
namespace loadline::http {

bool equals_ignoring_case(std::string_view one, std::string_view other);
/// Without white space at either end.
std::string_view trimmed(std::string_view text);
/// Whether it can be a method or a header's name.
bool is_token(std::string_view text);
/// Whether it stays within one header.
bool is_field_value(std::string_view text);
/// Decimal digits, and nothing else.
std::optional<std::uint64_t> parse_count(std::string_view digits);

struct Field {
  std::string_view name;
  std::string_view value;
};
/// "Name: value"
std::optional<Field> split_field(std::string_view line);

/// The values of the lines of `head` that have this name.
std::vector<std::string_view> field_values(std::string_view head, std::string_view name);
/// The first of them, or "".
std::string_view field_value(std::string_view head, std::string_view name);
/// Whether any of them, as a list with commas, has this member.
bool lists_token(std::string_view head, std::string_view name, std::string_view token);
/// Removes the lines that have any of these names. One that ends in "-" stands for all that start
/// so.
void erase_fields(std::string& lines, std::initializer_list<std::string_view> names);
/// What stands between the values of two headers of this name when they become one.
std::string_view value_separator(std::string_view name);
/// In seconds since 1970. It takes any form that HTTP has used.
std::optional<std::int64_t> parse_date(std::string_view text);
std::string base64(std::string_view bytes);

enum class Escape : bool {
  kUnsafe,   ///< Only what cannot stand in a URL.
  kReserved  ///< Also what has a meaning there.
};
void append_percent_encoded(std::string& out, std::string_view text, Escape what);
std::string percent_decoded(std::string_view text);

}  // namespace loadline::http
