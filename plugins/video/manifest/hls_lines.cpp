#include "manifest/hls_lines.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"
#include "manifest/timeline.hpp"

namespace loadline::video::manifest {

HlsLines::HlsLines(std::string_view text, const std::string& url, const Variables& imports)
    : rest_(checked_text(text)), url_(url), imports_(imports) {
  if (!http::trimmed(rest_).starts_with("#EXTM3U")) {
    reject_format(rest_, "an HLS playlist, whose first line is #EXTM3U");
  }
}

std::string_view HlsLines::take_line() {
  const auto* end =
      std::ranges::find_if(rest_, [](char letter) { return letter == '\n' || letter == '\r'; });
  const std::string_view line(rest_.begin(), end);
  rest_.remove_prefix(line.size());
  if (!rest_.empty()) rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : 1);
  ++line_;
  return line.empty() ? line : sdk::trim(line);
}

bool HlsLines::next() {
  while (!rest_.empty()) {
    value_ = take_line();
    tag_ = {};
    if (value_.starts_with("#EXT")) {
      tag_ = sdk::trim(sdk::take_field(value_, ':').substr(1));
      if (tag_ != "EXT-X-DEFINE") return true;
      define();
    } else if (!value_.empty() && !value_.starts_with('#')) {
      return true;
    }
  }
  return false;
}

std::optional<std::string> HlsLines::attribute(std::string_view name) {
  for (std::string_view rest = value_; !rest.empty();) {
    std::string_view key = sdk::take_field(rest, '=');
    key = sdk::trim(key.substr(key.rfind(',') + 1));  // past any word that has no value
    rest = http::trimmed(rest);
    std::string_view value;
    if (rest.starts_with('"')) {
      rest.remove_prefix(1);
      if (rest.find('"') == std::string::npos) reject(Fault::kMalformed, "a quote is not closed");
      value = sdk::take_field(rest, '"');
      sdk::take_field(rest, ',');
    } else {
      value = sdk::trim(sdk::take_field(rest, ','));
    }
    if (key == name) return expanded(value);
  }
  return std::nullopt;
}

std::uint64_t HlsLines::count(std::string_view text) const {
  const std::optional<std::uint64_t> count = http::parse_count(sdk::trim(text));
  if (!count || *count > Timeline::kMostTicks) {
    reject(Fault::kMalformed,
           fmt::format("{} has {} where a whole number under 2^63 belongs", tag_, excerpt(text)));
  }
  return *count;
}

double HlsLines::decimal(std::string_view text) const {
  constexpr double kLargest = 1e12;
  const std::optional<double> number = parse_decimal(sdk::trim(text));
  if (!number || *number > kLargest) {
    reject(Fault::kMalformed,
           fmt::format("{} has {} where a number from 0 to 10^12 belongs", tag_, excerpt(text)));
  }
  return *number;
}

void HlsLines::reject(Fault fault, const std::string& text) const {
  throw Error(fault, fmt::format("line {}: {}", line_, text));
}

void HlsLines::define() {
  budget_.spend(sizeof(Variables::value_type));
  if (const std::optional<std::string> name = attribute("NAME")) {
    variables_[*name] = attribute("VALUE").value_or("");
  } else if (const std::optional<std::string> imported = attribute("IMPORT")) {
    const auto found = imports_.find(*imported);
    if (found == imports_.end()) {
      reject(Fault::kMalformed, "no master playlist defines the variable " + excerpt(*imported));
    }
    budget_.spend(found->second.size());
    variables_.insert(*found);
  } else if (const std::optional<std::string> parameter = attribute("QUERYPARAM")) {
    const std::optional<std::string_view> value = query_parameter(query_of(url_), *parameter);
    if (!value) {
      reject(Fault::kMalformed, "the playlist's URL lacks the parameter " + excerpt(*parameter));
    }
    budget_.spend(url_.size());
    variables_[*parameter] = http::percent_decoded(*value);
  }
}

std::string HlsLines::expanded(std::string_view text) {
  budget_.spend(text.size());
  std::string result;
  for (;;) {
    const std::size_t open = text.find("{$");
    const std::size_t close = text.find('}', open);
    if (close == std::string_view::npos) return result.append(text);
    const std::string_view name = text.substr(open + 2, close - open - 2);
    const auto found = variables_.find(name);
    if (found == variables_.end()) {
      reject(Fault::kMalformed, "no EXT-X-DEFINE gives the variable " + excerpt(name));
    }
    budget_.spend(found->second.size());
    result.append(text.substr(0, open)).append(found->second);
    text.remove_prefix(close + 1);
  }
}

}  // namespace loadline::video::manifest
