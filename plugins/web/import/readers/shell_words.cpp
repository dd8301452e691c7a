#include "import/readers/shell_words.hpp"

#include <charconv>

#include "import/encodings.hpp"
#include "regex/match.hpp"
#include "select/scanner.hpp"

namespace loadline::web::importing {
namespace {

constexpr std::string_view kNoBreakSpace = "\u00A0";

/// As a Windows program splits its command line, in which backslashes matter only before a quote.
/// Browsers double them all, though, so a doubled one is taken for one.
std::vector<std::string> program_arguments(std::string_view line) {
  std::vector<std::string> words;
  bool is_quoted = false;
  bool is_in_word = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const std::string_view pair = line.substr(at, 2);
    if (!is_quoted && has(" \t", line.substr(at, 1))) {
      is_in_word = false;
      continue;
    }
    if (!std::exchange(is_in_word, true)) words.emplace_back();
    if (pair == R"(\")" || pair == R"(\\)" || (is_quoted && pair == R"("")")) {
      words.back() += line[++at];
    } else if (line[at] == '"') {
      is_quoted = !is_quoted;
    } else {
      words.back() += line[at];
    }
  }
  return words;
}

}  // namespace

bool ShellWords::next_line() {
  const std::optional<std::string_view> line = file_.read_line();
  if (!line) return false;
  static const RE2 blanks_after_mark(R"((\s[\\^])[ \t]+$)");  // left by pasting
  line_ = *line;
  RE2::Replace(&line_, blanks_after_mark, R"(\1)");
  rest_ = line_ += '\n';
  return true;
}

void ShellWords::continue_line() {
  if (!next_line())
    file_.reject("the command is cut off, or a quote is never closed. Copy it again.");
}

char ShellWords::take() {
  if (rest_.empty()) continue_line();
  const char letter = rest_.front();
  rest_.remove_prefix(1);
  return letter;
}

std::optional<std::vector<std::string>> ShellWords::next_command() {
  static const RE2 remark(R"(\s*(?:#|//|::|```|~~~|(?i:rem) ))");
  static const RE2 for_cmd(R"(^[^']*?(?:\s\^"|\s\^\n))");
  while (!rest_.empty() || next_line()) {
    if (re2::StringPiece start = regex::piece_of(rest_); RE2::Consume(&start, remark)) rest_ = {};
    if (rest_.empty()) continue;
    is_cmd_ = is_cmd_ || regex::partial_match(rest_, for_cmd);
    std::vector<std::string> words = is_cmd_ ? program_arguments(cmd_line()) : bash_command();
    if (!words.empty()) return words;
  }
  return std::nullopt;
}

/// What cmd hands to the program.
std::string ShellWords::cmd_line() {
  std::string line;
  bool is_quoted = false;
  for (char letter = take(); letter != '\n' && (is_quoted || letter != '&'); letter = take()) {
    if (letter == '"') is_quoted = !is_quoted;
    if (letter == '^' && !is_quoted) {
      letter = take();
      if (letter == '\n') letter = take();
    }
    line += letter;
  }
  if (is_quoted) file_.reject("a quote is never closed. Copy the command again.");
  return line;
}

/// Tells whether a word follows in this command.
bool ShellWords::skip_blanks() {
  for (;;) {
    if (rest_ == "\\\n") {
      continue_line();
    } else if (rest_.starts_with(kNoBreakSpace)) {
      rest_.remove_prefix(kNoBreakSpace.size());
    } else if (rest_.starts_with(' ') || rest_.starts_with('\t')) {
      rest_.remove_prefix(1);
    } else {
      return !rest_.empty() && !has("\n;&", rest_.substr(0, 1));
    }
  }
}

std::vector<std::string> ShellWords::bash_command() {
  std::vector<std::string> words;
  bool is_past_program = false;
  while (skip_blanks()) {
    if (rest_.starts_with('#')) {
      rest_ = "\n";
    } else if (words.empty() && (rest_.starts_with("$ ") || rest_.starts_with("> "))) {
      take();  // a prompt
    } else if (rest_.starts_with('|') || rest_.starts_with('>') || rest_.starts_with("2>")) {
      is_past_program = true;
      rest_.remove_prefix(rest_.starts_with("2>&") ? 3 : 1);
    } else if (std::string word = bash_word(); !is_past_program) {
      words.push_back(std::move(word));
    }
  }
  if (!rest_.empty()) take();
  return words;
}

std::string ShellWords::bash_word() {
  std::string word;
  // An unquoted & inside a word is surely a URL's.
  while (!rest_.empty() && !has(" \t\n;|>", rest_.substr(0, 1)) &&
         !rest_.starts_with(kNoBreakSpace) && !rest_.starts_with("&&")) {
    if (rest_.starts_with("‘") || rest_.starts_with("“"))
      file_.reject("this line has a curly quote, as pasted text often does. Type plain ones.");
    const char letter = take();
    if (letter == '\'') {
      take_single_quoted(word);
    } else if (letter == '"') {
      take_double_quoted(word);
    } else if (letter == '$' && rest_.starts_with('\'')) {
      take_dollar_quoted(word);
    } else if (letter == '\\') {
      const char next = take();
      next == '\n' ? continue_line() : word.push_back(next);
    } else {
      refuse_expansion(letter);
      word += letter;
    }
  }
  return word;
}

void ShellWords::refuse_expansion(char letter) const {
  const char next = rest_.empty() ? ' ' : rest_.front();
  if (letter == '`' || (letter == '$' && (is_letter(next) || has("_{(", {&next, 1})))) {
    file_.reject(
        "a shell would put a variable or a command's output here, and none is run. Write the "
        "value itself, or put the text in single quotes.");
  }
}

void ShellWords::take_single_quoted(std::string& word) {
  for (char letter = take(); letter != '\''; letter = take()) word += letter;
}

void ShellWords::take_double_quoted(std::string& word) {
  for (char letter = take(); letter != '"'; letter = take()) {
    refuse_expansion(letter);
    if (letter == '\\' && has("\"\\$`\n", rest_.substr(0, 1))) {
      letter = take();
      if (letter == '\n') continue;
    }
    word += letter;
  }
}

void ShellWords::take_dollar_quoted(std::string& word) {
  take();
  for (char letter = take(); letter != '\''; letter = take())
    letter == '\\' ? take_dollar_escape(word) : word.push_back(letter);
}

void ShellWords::take_dollar_escape(std::string& word) {
  constexpr std::string_view kNames = "abefnrtv\\'\"?";
  constexpr std::string_view kMeanings = "\a\b\x1B\f\n\r\t\v\\'\"?";
  const char kind = rest_.front();
  const bool is_octal = is_digit(kind);
  if (!is_octal) take();
  const std::size_t most = is_octal ? 3 : kind == 'x' ? 2 : kind == 'u' ? 4 : kind == 'U' ? 8 : 0;
  const std::string_view digits = rest_.substr(0, most);
  std::uint32_t code = 0;
  const char* end = std::from_chars(digits.begin(), digits.end(), code, is_octal ? 8 : 16).ptr;
  rest_.remove_prefix(static_cast<std::size_t>(end - digits.begin()));
  if (end != digits.begin()) {
    most > 3 ? append_utf8(word, code) : word.push_back(static_cast<char>(code));
  } else if (has(kNames, {&kind, 1})) {
    word += kMeanings[kNames.find(kind)];
  } else {
    word.append("\\").append(is_octal ? 0 : 1, kind);
  }
}

}  // namespace loadline::web::importing
