#include "select/input_value.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "http/syntax.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"

namespace loadline::web {
namespace {

/// What a value of this type must look like, or null if any will do.
const RE2* form_of_type(std::string_view type) {
  static const std::string month = R"(\d{4,}-(?:0[1-9]|1[0-2]))";
  static const std::string date = month + R"(-(?:0[1-9]|[12]\d|3[01]))";
  static const std::string time = R"((?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,3})?)?)";
  static const std::map<std::string_view, RE2> forms = [] {
    std::map<std::string_view, RE2> all;
    all.emplace("number", R"(-?(?:\d+|\d*\.\d+)(?:[eE][-+]?\d+)?)");
    all.emplace("color", "#[[:xdigit:]]{6}");
    all.emplace("month", month);
    all.emplace("date", date);
    all.emplace("week", R"(\d{4,}-W(?:0[1-9]|[1-4]\d|5[0-3]))");
    all.emplace("time", time);
    all.emplace("datetime-local", date + "[T ]" + time);
    return all;
  }();
  const auto found = forms.find(type);
  return found != forms.end() ? &found->second : nullptr;
}

std::optional<double> number_in(const HtmlPage::Element& input, std::string_view attribute) {
  const std::string_view text = input.attribute(attribute).value_or("");
  double value = 0;
  if (!regex::full_match(text, *form_of_type("number")) ||
      std::from_chars(text.begin(), text.end(), value).ec != std::errc())
    return std::nullopt;
  return value;
}

/// A slider always has a value, within its bounds and on one of its steps.
std::string range_value(const HtmlPage::Element& input) {
  const std::optional<double> given = number_in(input, "value");
  const std::optional<double> given_least = number_in(input, "min");
  const double least = given_least.value_or(0);
  const double most = std::max(least, number_in(input, "max").value_or(100));
  double value = std::clamp(given.value_or(least / 2 + most / 2), least, most);
  if (!http::equals_ignoring_case(input.attribute("step").value_or(""), "any")) {
    const double given_step = number_in(input, "step").value_or(1);
    const double step = given_step > 0 ? given_step : 1;
    const double base = given_least.value_or(given.value_or(0));
    const double slack = step * 1e-9;  // decimal steps are not exact in binary
    double stepped = base + std::floor((value - base + slack) / step + 0.5) * step;
    if (stepped > most + slack) stepped -= step;
    if (stepped < least - slack) stepped += step;
    if (stepped <= most + slack) value = stepped;
  }
  return fmt::format("{:.15g}", value);
}

/// With a T, and with no seconds or fraction that is zero.
std::string shortest_local_time(std::string value) {
  std::ranges::replace(value, ' ', 'T');
  if (value.find('.') != std::string::npos) value.erase(value.find_last_not_of('0') + 1);
  if (value.ends_with('.')) value.pop_back();
  if (std::ranges::count(value, ':') == 2 && value.ends_with(":00")) value.resize(value.size() - 3);
  return value;
}

}  // namespace

std::string input_value(const HtmlPage::Element& input, std::string_view type) {
  const std::optional<std::string_view> given = input.attribute("value");
  if (type == "checkbox" || type == "radio") return std::string(given.value_or("on"));
  if (type == "submit") return std::string(given.value_or("Submit"));  // browsers send its label
  if (type == "range") return range_value(input);
  std::string value(given.value_or(""));
  if (type == "hidden") return value;
  if (const RE2* form = form_of_type(type)) {
    if (!regex::full_match(value, *form)) return type == "color" ? "#000000" : "";
    if (type == "datetime-local") return shortest_local_time(value);
    return type == "color" ? lower_case(value) : value;
  }
  std::erase_if(value, [](char letter) { return letter == '\r' || letter == '\n'; });
  if (type == "email" && input.has("multiple")) {
    static const RE2 around_comma(R"(\s*,\s*)");
    RE2::GlobalReplace(&value, around_comma, ",");
  }
  return type == "url" || type == "email" ? std::string(http::trimmed(value)) : value;
}

}  // namespace loadline::web
