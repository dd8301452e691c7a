#include "manifest/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

#include "http/syntax.hpp"
#include "http/url.hpp"
#include "loadline/sdk/characters.hpp"
#include "loadline/sdk/text.hpp"
#include "regex/match.hpp"

namespace loadline::video::manifest {

std::string_view checked_text(std::string_view text) {
  if (text.size() > kMostBytes) {
    throw Error(Fault::kTooLarge,
                fmt::format("the manifest is over the limit of {} MiB", kMostBytes >> 20U));
  }
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  while (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  if (http::trimmed(text).empty()) throw Error(Fault::kEmpty, "the manifest is empty");
  return text;
}

void reject_format(std::string_view text, std::string_view expected) {
  static const RE2 web_page(R"((?i)<(?:!doctype\s+html|html|head|body|title|h1)\b)", RE2::Latin1);
  text = http::trimmed(text);
  if (text.starts_with('<') && regex::partial_match(text.substr(0, 1024), web_page)) {
    throw Error(Fault::kWebPage,
                fmt::format("this is an HTML page, not {}. Servers send one for an error or a "
                            "login: check the address and its token",
                            expected));
  }
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    throw Error(Fault::kUnknownFormat, "the manifest is in UTF-16. Save it as UTF-8");
  }
  if (text.starts_with("\x1F\x8B")) {
    throw Error(Fault::kUnknownFormat,
                "the manifest is compressed with gzip. Serve it uncompressed");
  }
  throw Error(Fault::kUnknownFormat,
              fmt::format("this is not {}: it starts with {}", expected, excerpt(text)));
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  const std::string_view start =
      sdk::start_of(text, std::min(kLongest, text.find_first_of("?\r\n", 2)));
  return "'" + sdk::printable(start) + (start.size() < text.size() ? "...'" : "'");
}

std::optional<double> parse_decimal(std::string_view text) {
  text = http::trimmed(text);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  const bool is_good =
      error == std::errc{} && end == text.end() && std::isfinite(value) && value >= 0;
  return is_good ? std::optional(value) : std::nullopt;
}

std::optional<Seconds> parse_iso_duration(std::string_view text) {
  static const RE2 form(R"(P(?:([\d.]+)Y)?(?:([\d.]+)M)?(?:([\d.]+)W)?(?:([\d.]+)D)?)"
                        R"((?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?)",
                        RE2::Latin1);
  constexpr Seconds kDay = 86400;
  constexpr std::array<Seconds, 7> kUnits{365 * kDay, 30 * kDay, 7 * kDay, kDay, 3600, 60, 1};
  constexpr std::size_t kLongestText = 100;
  std::array<re2::StringPiece, kUnits.size() + 1> parts;
  text = http::trimmed(text);
  if (text.size() < 3 || text.size() > kLongestText ||
      !form.Match(regex::piece_of(text), 0, text.size(), RE2::ANCHOR_BOTH, parts.data(),
                  parts.size())) {
    return std::nullopt;
  }
  Seconds total = 0;
  for (std::size_t unit = 0; unit < kUnits.size(); ++unit) {
    const re2::StringPiece part = parts.at(unit + 1);
    const std::optional<double> count =
        part.empty() ? 0 : parse_decimal({part.data(), part.size()});
    if (!count) return std::nullopt;
    total += *count * kUnits.at(unit);
  }
  return total;
}

std::optional<Date> parse_iso_date(std::string_view text) {
  static const RE2 form(R"((\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d):(\d\d(?:\.\d{1,20})?))"
                        R"((?:[Zz]|([+-])(\d\d):?(\d\d)?)?)",
                        RE2::Latin1);
  int year = 0;
  unsigned month = 0;
  unsigned day = 0;
  int hour = 0;
  int minute = 0;
  std::string second;
  std::string sign;
  std::string zone_hours;
  std::string zone_minutes;
  if (!regex::full_match(http::trimmed(text), form, &year, &month, &day, &hour, &minute, &second,
                         &sign, &zone_hours, &zone_minutes)) {
    return std::nullopt;
  }
  const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(month),
                                         std::chrono::day(day)};
  if (!date.ok()) return std::nullopt;
  const auto number = [](const std::string& digits) { return parse_decimal(digits).value_or(0); };
  const Seconds zone = (sign == "-" ? -60 : 60) * (number(zone_hours) * 60 + number(zone_minutes));
  const std::chrono::duration<Date> midnight = std::chrono::sys_days(date).time_since_epoch();
  return midnight.count() + hour * 3600 + minute * 60 + number(second) - zone;
}

std::string resolved(const std::string& base, const std::string& link) {
  std::string url = http::resolve_url(base, link);
  if (url.empty()) return link;
  return url;
}

std::string_view query_of(std::string_view url) {
  url = url.substr(0, url.find('#'));
  sdk::take_field(url, '?');
  return url;
}

std::optional<std::string_view> query_parameter(std::string_view query, std::string_view name) {
  while (!query.empty()) {
    std::string_view parameter = sdk::take_field(query, '&');
    if (sdk::take_field(parameter, '=') == name) return parameter;
  }
  return std::nullopt;
}

CodecFamilies codec_families(std::string_view codecs) {
  constexpr auto kSound = std::to_array<std::string_view>(
      {"mp4a", "ac-3", "ec-3", "ac-4", "opus", "flac", "alac", "mp3", "vorbis", "dtsc", "dtse",
       "dtsh", "dtsx", "mha1", "mhm1", "iamf"});
  // A name, and its family.
  constexpr auto kPicture =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"avc1", "avc"},
                                                                    {"avc3", "avc"},
                                                                    {"hvc1", "hevc"},
                                                                    {"hev1", "hevc"},
                                                                    {"dvh1", "dovi"},
                                                                    {"dvhe", "dovi"},
                                                                    {"av01", "av1"},
                                                                    {"vp09", "vp9"},
                                                                    {"vp9", "vp9"},
                                                                    {"vp08", "vp8"},
                                                                    {"vp8", "vp8"},
                                                                    {"vvc1", "vvc"},
                                                                    {"vvi1", "vvc"},
                                                                    {"mp4v", "mp4v"}});
  CodecFamilies families;
  while (!codecs.empty()) {
    std::string_view codec = http::trimmed(sdk::take_field(codecs, ','));
    const std::string_view name = sdk::take_field(codec, '.');
    for (const std::string_view sound : kSound) {
      if (http::equals_ignoring_case(name, sound)) families.sound = sound;
    }
    for (const auto& [picture, family] : kPicture) {
      if (http::equals_ignoring_case(name, picture)) families.picture = family;
    }
  }
  return families;
}

void MemoryBudget::spend(std::size_t bytes) {
  constexpr std::size_t kMostMemory = std::size_t{64} << 20U;
  spent_ += bytes;
  if (spent_ <= kMostMemory) return;
  throw Error(Fault::kTooLarge,
              fmt::format("the manifest's tracks and links are over the limit of {} MiB",
                          kMostMemory >> 20U));
}

}  // namespace loadline::video::manifest
