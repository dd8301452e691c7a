// Which reader a file needs.

#include <filesystem>

#include "http/syntax.hpp"
#include "import/readers/readers.hpp"
#include "loadline/sdk/text.hpp"
#include "regex/match.hpp"

namespace loadline::web::importing {
namespace {

/// From the first line that is not blank, a comment or a Markdown fence.
std::string opening_of(const std::string& path) {
  constexpr std::size_t kEnough = std::size_t{1} << 20U;
  sdk::TextFile file(path);
  std::string text;
  for (std::optional<std::string_view> piece; text.size() < kEnough && (piece = file.read_text());)
    text += *piece;
  static const RE2 remarks(
      R"(^(?:\s|\xEF\xBB\xBF|\xC2\xA0|(?:#|//|::|```|~~~|(?i:rem) )[^\r\n]*)+)", RE2::Latin1);
  RE2::Replace(&text, remarks, "");
  return text;
}

bool opens_with(const std::string& text, const char* pattern) {
  re2::StringPiece rest = regex::piece_of(text);
  return RE2::Consume(&rest, RE2(regex::piece_of(pattern), RE2::Latin1));
}

const char* advice_on(const std::string& opening) {
  if (opening.empty()) return "this file is empty. Export the recording again.";
  if (opens_with(opening, R"((?:await\s+)?fetch\(|\$session\b|Invoke-(?:WebRequest|RestMethod))"))
    return "this was copied as fetch or as PowerShell. Choose \"Copy as cURL\" instead.";
  return "this is in no format that can be imported. Give a HAR file, curl commands, vegeta "
         "targets (GET http://host/path) or an httperf session log (/path think=1).";
}

}  // namespace

std::string path_beside(const sdk::TextFile& recording, std::string_view name) {
  return (std::filesystem::absolute(recording.path()).parent_path() / name).lexically_normal();
}

Recording read_recording(const std::string& path, bool takes_part) {
  if (std::error_code none; std::filesystem::is_other(path, none))
    throw sdk::BadInput(path + " is a pipe or a device. Save the recording in a file first.");
  const std::string opening = opening_of(path);
  sdk::TextFile file(path);
  if (opens_with(opening, R"re((?:\[\s*)?\{\s*"(?i:method|url|body|header)"\s*:)re"))
    return read_vegeta_json(file);
  if (opening.starts_with('{')) return read_har([&] { return file.read_text(); }, path, takes_part);
  if (opens_with(opening, R"((?:[$>] )?(?:\S*[/\\])?curl(?:\.exe)?(?:\s|\xC2\xA0))"))
    return read_curl(file);
  if (opens_with(opening, R"([A-Z]+(?:[ \t]|\xC2\xA0)+(?:(?i:https?)://|/))"))
    return read_vegeta(file);
  if (opens_with(opening, R"(/|session\s)")) return read_httperf(file);
  throw sdk::BadInput(path + ": " + advice_on(opening));
}

}  // namespace loadline::web::importing
