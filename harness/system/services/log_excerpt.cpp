#include "harness/system/services/log_excerpt.hpp"

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <fstream>
#include <initializer_list>
#include <vector>

#include "core/base/secrets.hpp"
#include "core/base/text.hpp"
#include "loadline/sdk/characters.hpp"

namespace loadline {
namespace {

constexpr std::size_t kLogEndBytes = std::size_t{1} << 20U;
constexpr std::size_t kLinesQuotedWhole = 20;
constexpr std::size_t kLongestQuotedLine = 400;

/// A huge log loses its middle.
std::string read_masked_log(const std::filesystem::path& log) {
  // More is masked than kept, so that a cut cannot leave part of a secret.
  constexpr std::size_t kMargin = std::size_t{64} << 10U;
  std::error_code missing;
  const std::size_t size = std::filesystem::file_size(log, missing);
  if (missing) return "";
  std::ifstream file(log, std::ios::binary);
  const auto piece = [&](std::size_t from, std::size_t length) {
    std::string bytes(length, '\0');
    file.seekg(static_cast<std::streamoff>(from));
    file.read(bytes.data(), static_cast<std::streamsize>(length));
    bytes.resize(static_cast<std::size_t>(file.gcount()));
    return masked(bytes);
  };
  if (size <= 2 * kLogEndBytes) return piece(0, size);
  std::string start = piece(0, kLogEndBytes);
  start.resize(start.size() - std::min(start.size(), kMargin));
  return start + "\n" + piece(size - kLogEndBytes, kLogEndBytes).erase(0, kMargin);
}

/// As a terminal shows it: with no colour codes, and with spaces for tabs.
std::string plain_log_line(std::string_view line) {
  std::string plain;
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (line.substr(at).starts_with("\x1b[")) {
      at = std::min(line.find_first_not_of("0123456789;?", at + 2), line.size());
    } else {
      plain += line[at] == '\t' || line[at] == '\r' ? ' ' : line[at];
    }
  }
  return masked(plain);  // a code may have stood within a secret
}

/// Where the earliest of `words` starts. It may end a longer word, as in "TypeError", but it may
/// not start one, as in "errors=0" or "error_log".
std::size_t find_log_word(const std::string& line, std::initializer_list<std::string_view> words) {
  std::size_t first = std::string::npos;
  for (const std::string_view word : words) {
    for (std::size_t at = line.find(word); at < first; at = line.find(word, at + 1)) {
      const auto next = static_cast<unsigned char>(line[at + word.size()]);
      if (std::isalpha(next) == 0 && next != '_') first = at;
    }
  }
  return first;
}

/// A line of a stack trace from PHP, gdb, Java, JavaScript or Python.
bool is_stack_frame(std::string_view line) {
  const std::string_view text = trim(line);
  if (line.starts_with(' ') && (text.starts_with("at ") || text.starts_with("File \"")))
    return true;
  return text.starts_with('#') && text.find_first_of("0123456789") == 1;
}

struct LogLine {
  enum class Kind : std::uint8_t { kFrame, kPlain, kTrouble, kFatal };

  explicit LogLine(std::string plain) : text(std::move(plain)) {
    const std::string lower = to_lower(text);
    const std::size_t fatal = find_log_word(
        lower, {"fatal", "panic", "uncaught", "emerg", "critical", "caused by", "out of memory"});
    const std::size_t trouble = find_log_word(
        lower, {"error", "exception", "failed", "cannot", "can't", "could not", "unable to",
                "denied", "refused", "no such", "not found", "no space", "invalid", "unknown"});
    const std::size_t mild = find_log_word(lower, {"warning", "deprecated", "notice", "[note]"});
    if (is_stack_frame(text)) {
      kind = Kind::kFrame;
    } else if (std::min(fatal, trouble) < mild) {
      kind = fatal != std::string::npos ? Kind::kFatal : Kind::kTrouble;
      cause_at = std::min(fatal, trouble);
    }
  }

  /// A long line is shown from shortly before its cause.
  [[nodiscard]] std::string shortened() const {
    constexpr std::size_t kLead = kLongestQuotedLine / 4;
    if (text.size() <= kLongestQuotedLine || cause_at <= kLead)
      return printable(text, kLongestQuotedLine);
    const std::size_t from = sdk::start_of(text, cause_at - kLead).size();
    return "..." + printable(text.substr(from), kLongestQuotedLine);
  }

  std::string text;
  Kind kind = Kind::kPlain;
  std::size_t cause_at = 0;
  bool is_quoted = false;
};

/// Marks the `first` and the `last` few lines of a kind. A cause often goes on in the next line.
void mark_log_lines(std::vector<LogLine>& lines, LogLine::Kind kind, std::size_t first,
                    std::size_t last) {
  const bool is_cause = kind != LogLine::Kind::kPlain;
  std::vector<std::size_t> found;
  for (std::size_t at = 0; at < lines.size(); ++at)
    if (lines[at].kind == kind) found.push_back(at);
  for (std::size_t rank = 0; rank < found.size(); ++rank) {
    if (rank >= first && rank + last < found.size()) continue;
    lines[found[rank]].is_quoted = true;
    if (is_cause && found[rank] + 1 < lines.size()) lines[found[rank] + 1].is_quoted = true;
  }
}

}  // namespace

std::string quote_log(const std::filesystem::path& log) {
  const std::string text = read_masked_log(log);
  std::vector<LogLine> lines;
  for (std::string_view rest = text; !rest.empty();) {
    std::string plain = plain_log_line(sdk::take_line(rest));
    if (!trim(plain).empty()) lines.emplace_back(std::move(plain));
  }
  if (lines.empty()) return "";
  mark_log_lines(lines, LogLine::Kind::kPlain, 2, 5);
  mark_log_lines(lines, LogLine::Kind::kTrouble, 3, 2);
  mark_log_lines(lines, LogLine::Kind::kFatal, 2, 1);
  lines.back().is_quoted = true;

  std::string quoted = " Its output:";
  bool is_in_gap = false;
  for (const LogLine& line : lines) {
    const bool is_shown = line.is_quoted || lines.size() <= kLinesQuotedWhole;
    if (is_shown || !is_in_gap) quoted += "\n    " + (is_shown ? line.shortened() : "[...]");
    is_in_gap = !is_shown;
  }
  return quoted;
}

}  // namespace loadline
