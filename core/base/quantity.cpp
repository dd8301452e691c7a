#include "core/base/quantity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <span>

#include "core/base/text.hpp"

namespace loadline {
namespace {

struct Suffix {
  std::string_view text;
  double factor;
};

constexpr double kKibi = 1024;

constexpr auto kNumbers =
    std::to_array<Suffix>({{"", 1}, {"k", 1e3}, {"K", 1e3}, {"M", 1e6}, {"G", 1e9}});
constexpr auto kDurations = std::to_array<Suffix>(
    {{"ns", 1},         {"us", 1e3},       {"\u00B5s", 1e3}, {"\u03BCs", 1e3}, {"usec", 1e3},
     {"ms", 1e6},       {"msec", 1e6},     {"s", 1e9},       {"sec", 1e9},     {"secs", 1e9},
     {"second", 1e9},   {"seconds", 1e9},  {"m", 60e9},      {"min", 60e9},    {"mins", 60e9},
     {"minute", 60e9},  {"minutes", 60e9}, {"h", 3600e9},    {"hr", 3600e9},   {"hour", 3600e9},
     {"hours", 3600e9}, {"d", 86400e9},    {"day", 86400e9}, {"days", 86400e9}});
constexpr auto kSizes = std::to_array<Suffix>({{"", 1},
                                               {"B", 1},
                                               {"bytes", 1},
                                               {"kB", 1e3},
                                               {"KB", 1e3},
                                               {"MB", 1e6},
                                               {"GB", 1e9},
                                               {"TB", 1e12},
                                               {"KiB", kKibi},
                                               {"MiB", kKibi* kKibi},
                                               {"GiB", kKibi* kKibi* kKibi},
                                               {"TiB", kKibi* kKibi* kKibi* kKibi}});
constexpr auto kBitRates = std::to_array<Suffix>({{"bps", 1},
                                                  {"kbps", 1e3},
                                                  {"Kbps", 1e3},
                                                  {"Mbps", 1e6},
                                                  {"Gbps", 1e9},
                                                  {"bit/s", 1},
                                                  {"kbit/s", 1e3},
                                                  {"Mbit/s", 1e6},
                                                  {"Gbit/s", 1e9}});
constexpr auto kShares = std::to_array<Suffix>({{"%", 0.01}});

struct UnitRules {
  std::span<const Suffix> suffixes;
  std::string_view noun;
  std::string_view advice;
};

UnitRules rules_for(ll_unit unit) {
  switch (unit) {
    case LL_UNIT_DURATION:
      return {kDurations, "a duration", "Write it with ns, us, ms, s, min or h, as in 500ms."};
    case LL_UNIT_SIZE:
      return {kSizes, "a size",
              "Write bytes, or use kB, MB, GB (powers of 1000) or KiB, MiB, GiB (of 1024)."};
    case LL_UNIT_BIT_RATE:
      return {kBitRates, "a bit rate",
              "Write bits per second as bps, kbps, Mbps or Gbps; other spellings may mean bytes."};
    case LL_UNIT_SHARE:
      return {kShares, "a share", "Write a percentage, as in 99.9%."};
    case LL_UNIT_RATE:
      return {kNumbers, "a rate", "Write one such as 500, 20k/s, 30/min or 50/10s."};
    case LL_UNIT_NUMBER:
      break;
  }
  return {kNumbers, "a number", "Write one such as 20000, 2.5, 100k or 1e6."};
}

std::string with_largest_suffix(double value, std::span<const Suffix> ascending) {
  const double rounded = round_to_digits(value, 3);
  Suffix chosen = ascending.front();
  for (const Suffix& suffix : ascending)
    if (std::abs(rounded) >= suffix.factor) chosen = suffix;
  return fmt::format("{} {}", format_number(round_to_digits(value / chosen.factor, 3)),
                     chosen.text);
}

/// Takes off what follows the count in "30 req/min" or "30 rpm". Gives its seconds, or NaN.
double take_period(std::string& text) {
  const auto take = [&](std::string_view ending) {
    const bool is_there = to_lower(text).ends_with(ending);
    if (is_there) text = std::string(trim(text.substr(0, text.size() - ending.size())));
    return is_there;
  };
  if (std::ranges::any_of(std::array{"rps", "qps", "tps", "hz"}, take)) return 1;
  if (std::ranges::any_of(std::array{"rpm", "qpm", "tpm"}, take)) return 60;
  const std::size_t at = std::min(text.find('/'), to_lower(text).find(" per "));
  if (at == std::string::npos) return 1;
  const std::string period = text.substr(at + (text[at] == '/' ? 1 : 5));
  text = std::string(trim(text.substr(0, at)));
  for (const char* things : {"req", "reqs", "request", "requests", "op", "ops", "operations",
                             "arrivals", "queries", "viewings", "sessions", "pages", "r"}) {
    if (take(things)) break;
  }
  return parse_period(period).value_or(NAN);
}

}  // namespace

std::optional<double> parse_period(std::string_view text) {
  const std::string plain(trim(text));
  const bool has_count = plain.find_first_of("0123456789.") == 0;
  const double nanos =
      parse_quantity(has_count ? plain : "1" + plain, LL_UNIT_DURATION).value.value_or(0);
  return nanos > 0 ? std::optional(nanos / 1e9) : std::nullopt;
}

std::optional<std::pair<double, ll_unit>> guess_quantity(std::string_view text) {
  if (text.find_first_of("0123456789") == std::string_view::npos) return std::nullopt;
  // Where no time is expected, "3D" and "1 Min" are more often names.
  const bool has_capital = std::ranges::any_of(
      text, [](char letter) { return letter >= 'A' && letter <= 'Z' && letter != 'E'; });
  for (const ll_unit unit : {LL_UNIT_NUMBER, LL_UNIT_DURATION, LL_UNIT_SIZE, LL_UNIT_BIT_RATE,
                             LL_UNIT_SHARE, LL_UNIT_RATE}) {
    if (unit == LL_UNIT_DURATION && has_capital) continue;
    if (const std::optional<double> value = parse_quantity(text, unit).value)
      return std::pair(*value, unit);
  }
  return std::nullopt;
}

ParsedQuantity parse_quantity(std::string_view text, ll_unit unit) {
  const UnitRules rules = rules_for(unit);
  const auto fault = [&](std::string_view cause, std::string_view advice) {
    return ParsedQuantity{std::nullopt, fmt::format("\"{}\" {}. {}", text, cause, advice)};
  };
  std::string plain(trim(text));
  std::erase(plain, '_');
  if (plain.starts_with('+')) plain.erase(0, 1);
  const double period = unit == LL_UNIT_RATE ? take_period(plain) : 1;
  double number = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), number);
  const std::string_view suffix = trim(end);
  if (error == std::errc{} && suffix.starts_with(',')) {
    return fault("has a comma, which could mark thousands or decimals",
                 "Write thousands without one (20000) and decimals with a point (2.5).");
  }
  number /= period;
  // In other units the case tells bits from bytes, and "M" may be a month or a million.
  const std::string spelling =
      unit == LL_UNIT_DURATION && suffix != "M" ? to_lower(suffix) : std::string(suffix);
  const auto found = std::ranges::find(rules.suffixes, std::string_view(spelling), &Suffix::text);
  if (error == std::errc{} && found != rules.suffixes.end() &&
      std::isfinite(number * found->factor)) {
    return {unit == LL_UNIT_SHARE ? number / 100 : number * found->factor, {}};
  }
  if (error == std::errc{} && suffix.empty() && std::isfinite(number)) {
    return number == 0 ? ParsedQuantity{0.0, {}} : fault("has no unit", rules.advice);
  }
  return fault(fmt::format("is not {}", rules.noun), rules.advice);
}

double round_to_digits(double value, int digits) {
  if (!std::isfinite(value)) return value;
  const std::string text = fmt::format("{:.{}e}", value, digits - 1);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

std::string format_number(double value) {
  if (std::abs(value) < 100) return fmt::format("{:g}", round_to_digits(value, 3));
  std::string digits = fmt::format("{:.0f}", std::abs(value));
  for (std::size_t left = digits.size(); left > 3; left -= 3) digits.insert(left - 3, ",");
  return value < 0 ? "-" + digits : digits;
}

std::string format_quantity(double value, ll_unit unit) {
  switch (unit) {
    case LL_UNIT_DURATION:
      if (value == 0) return "0 s";
      return with_largest_suffix(
          value, std::to_array<Suffix>({{"ns", 1}, {"us", 1e3}, {"ms", 1e6}, {"s", 1e9}}));
    case LL_UNIT_SIZE:
      return with_largest_suffix(
          value, std::to_array<Suffix>({{"B", 1}, {"kB", 1e3}, {"MB", 1e6}, {"GB", 1e9}}));
    case LL_UNIT_BIT_RATE:
      return with_largest_suffix(
          value, std::to_array<Suffix>({{"bps", 1}, {"kbps", 1e3}, {"Mbps", 1e6}, {"Gbps", 1e9}}));
    case LL_UNIT_SHARE: {
      // Near 100% the digits that matter are those of the shortfall: 99.9993% is not 100%.
      const double percent = value * 100;
      const double shown =
          percent > 90 ? 100 - round_to_digits(100 - percent, 2) : round_to_digits(percent, 3);
      return fmt::format("{:.10g}%", shown);
    }
    case LL_UNIT_RATE:
      return format_number(value) + "/s";
    case LL_UNIT_NUMBER:
      break;
  }
  return format_number(value);
}

}  // namespace loadline
