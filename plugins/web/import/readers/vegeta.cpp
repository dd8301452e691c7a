// vegeta's targets, in both of their forms.

#include <istream>
#include <nlohmann/json.hpp>

#include "http/syntax.hpp"
#include "import/encodings.hpp"
#include "import/readers/json_repair.hpp"
#include "import/readers/readers.hpp"
#include "loadline/sdk/text.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"

namespace loadline::web::importing {
namespace {

/// The next line that is not blank, a comment or a Markdown fence.
std::optional<std::string_view> next_target_line(sdk::TextFile& file) {
  while (const std::optional<std::string_view> line = file.read_line()) {
    const std::string_view text = sdk::trim(*line);
    if (!text.empty() && !text.starts_with('#') && !text.starts_with("//") && !is_fence(text))
      return text;
  }
  return std::nullopt;
}

/// Throws nlohmann's exceptions for a value of the wrong type.
Entry json_target(const nlohmann::json& target, const sdk::TextFile& file) {
  Entry entry{.method = ""};
  for (const auto& [name, value] : target.items()) {
    const std::string key = value.is_null() ? "" : lower_case(name);
    if (key == "method") entry.method = value.get<std::string>();
    if (key == "url") entry.url = value.get<std::string>();
    if (key == "body") entry.body = from_base64(value.get<std::string>());
    if (key == "body" && !entry.body) file.reject("this body is not in base64. Encode it.");
    if (key != "header") continue;
    for (const auto& [header, values] : value.items()) {
      for (const nlohmann::json& each : values)
        entry.headers.push_back({header, each.get<std::string>()});
    }
  }
  if (!http::is_token(entry.method) || entry.url.empty())
    file.reject(R"(a target needs a "method" and a "url". Add them.)");
  return entry;
}

/// Targets do not follow from each other.
Recording as_mix(std::vector<Entry> targets) {
  Recording recording;
  for (Entry& target : targets)
    recording.sessions.emplace_back().entries.push_back(std::move(target));
  return recording;
}

}  // namespace

Recording read_vegeta(sdk::TextFile& file) {
  static const RE2 target(R"(([A-Z]+)[\s\x{A0}]+((?:(?i:https?)://|/)\S*)(?: HTTP/[\d.]+)?)");
  std::vector<Entry> entries;
  while (const std::optional<std::string_view> line = next_target_line(file)) {
    const std::optional<http::Field> field = http::split_field(*line);
    if (Entry entry; regex::full_match(*line, target, &entry.method, &entry.url)) {
      entries.push_back(std::move(entry));
    } else if (!entries.empty() && field && !field->value.starts_with("//")) {
      entries.back().headers.push_back(
          {std::string(field->name), std::string(sdk::trim(field->value))});
    } else if (!entries.empty() && line->starts_with('@') && entries.back().body_file.empty()) {
      entries.back().body_file = path_beside(file, line->substr(1));
    } else {
      file.reject(
          "expected a target as in `GET http://host/path`, a header as in `Name: value`, or one "
          "body as in `@file`. Write a space in a URL as %20.");
    }
  }
  return as_mix(std::move(entries));
}

Recording read_vegeta_json(sdk::TextFile& file) {
  std::vector<Entry> entries;
  // Line by line, so that an error has the line's number.
  std::string line;
  JsonRepair text([&]() -> std::optional<std::string_view> {
    const std::optional<std::string_view> next = next_target_line(file);
    if (!next) return std::nullopt;
    constexpr std::size_t kLookahead = 16;
    return line.assign(*next).append(kLookahead, ' ');
  });
  std::istream stream(&text);
  stream.exceptions(std::ios::badbit);  // or it would swallow the file's faults
  try {
    while (!(stream >> std::ws).eof()) {
      if (const int next = stream.peek(); next == '[' || next == ',' || next == ']') {
        stream.ignore();
      } else {
        nlohmann::json target;
        stream >> target;
        entries.push_back(json_target(target, file));
      }
    }
  } catch (const nlohmann::json::exception&) {
    file.reject(R"(expected a whole target on each line, as in {"method": "GET", "url": )"
                R"("http://host/", "header": {"Name": ["value"]}, "body": "BASE64"}.)");
  }
  return as_mix(std::move(entries));
}

}  // namespace loadline::web::importing
