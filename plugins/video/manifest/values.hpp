#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "manifest/error.hpp"
#include "manifest/segment_list.hpp"

// The small values that both formats have.
namespace loadline::video::manifest {

/// Throws if the text is empty or too large. Gives it without a byte-order mark.
std::string_view checked_text(std::string_view text);
/// Throws the Error that best says what `text` is, given that it is not what was `expected`.
[[noreturn]] void reject_format(std::string_view text, std::string_view expected);

/// For a message: short, printable, and without a query, which may hold a token.
std::string excerpt(std::string_view text);

/// A finite number that is not negative.
std::optional<double> parse_decimal(std::string_view text);
/// ISO 8601, as in "PT1H30.5S".
std::optional<Seconds> parse_iso_duration(std::string_view text);
/// ISO 8601, as in "2024-05-01T12:00:00.5+02:00". With no zone it is in UTC.
std::optional<Date> parse_iso_date(std::string_view text);

/// The URL that `link` names, or else `link` itself.
std::string resolved(const std::string& base, const std::string& link);
/// Without the question mark.
std::string_view query_of(std::string_view url);
/// As it is written there.
std::optional<std::string_view> query_parameter(std::string_view query, std::string_view name);

/// What the codecs between which a player can switch have in common, such as "avc" or "mp4a".
/// Each is "" if the list has none of its kind.
struct CodecFamilies {
  std::string picture;
  std::string sound;
};
CodecFamilies codec_families(std::string_view codecs);

/// Bounds the memory of one parse, in which variables and inheritance can multiply the text.
class MemoryBudget {
 public:
  /// Throws once too much is spent.
  void spend(std::size_t bytes);

 private:
  std::size_t spent_ = 0;
};

}  // namespace loadline::video::manifest
