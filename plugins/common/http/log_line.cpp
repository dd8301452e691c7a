#include "http/log_line.hpp"

#include <algorithm>

#include "loadline/sdk/characters.hpp"

namespace loadline::http {
namespace {

constexpr std::string_view kBlanks = " \t";

class LineScanner {
 public:
  LineScanner(sdk::TextFile& file, std::string_view line) : file_(file), rest_(line) {}

  /// Moves to the next word, and tells whether there is one before a comment or the end.
  bool find_word() {
    for (;; continue_line()) {
      rest_.remove_prefix(std::min(rest_.find_first_not_of(kBlanks), rest_.size()));
      if (rest_ != "\\") return !rest_.empty() && !is_at_comment();
    }
  }
  /// Markdown's fence counts as one.
  [[nodiscard]] bool is_at_comment() const {
    return rest_.starts_with('#') || rest_.starts_with("```");
  }

  std::string take_until(std::string_view ends) {
    std::string word(rest_.substr(0, rest_.find_first_of(ends)));
    rest_.remove_prefix(word.size());
    return word;
  }

  LogLine::Setting take_setting() {
    LogLine::Setting setting{take_until("= \t"), ""};
    if (!rest_.starts_with('=')) {
      file_.reject("\"" + sdk::printable(setting.key, 40) +
                   "\" is not KEYWORD=VALUE. Put a value that has spaces in plain quotes.");
    }
    rest_.remove_prefix(1);
    setting.value = take_value();
    return setting;
  }

 private:
  std::string take_value() {
    const bool is_quoted = rest_.starts_with('\'') || rest_.starts_with('"');
    const std::string ends = is_quoted ? std::string{take_letter(), '\\'} : " \t\\";
    std::string value = take_until(ends);
    for (; rest_.starts_with('\\'); value += take_until(ends)) {
      rest_.remove_prefix(1);
      rest_.empty() ? continue_line() : value.push_back(unescaped(take_letter()));
    }
    if (is_quoted && rest_.empty())
      file_.reject(
          "a quote is never closed. Close it on this line. If the file ends here, it may be cut "
          "off.");
    if (is_quoted) rest_.remove_prefix(1);
    return value;
  }

  char take_letter() {
    const char letter = rest_.front();
    rest_.remove_prefix(1);
    return letter;
  }

  static char unescaped(char letter) {
    return letter == 'n' ? '\n' : letter == 'r' ? '\r' : letter == 't' ? '\t' : letter;
  }

  void continue_line() {
    const std::optional<std::string_view> next = file_.read_line();
    if (!next) file_.reject("the last line ends with a backslash. Remove it.");
    rest_ = next.value_or("");
  }

  sdk::TextFile& file_;
  std::string_view rest_;
};

}  // namespace

std::optional<LogLine> read_log_line(sdk::TextFile& file) {
  const std::optional<std::string_view> text = file.read_line();
  if (!text) return std::nullopt;
  LogLine line{.is_indented = text->find_first_of(kBlanks) == 0};
  LineScanner scanner(file, *text);
  if (!scanner.find_word()) {
    line.is_comment = scanner.is_at_comment();
    return line;
  }
  line.head = scanner.take_until(kBlanks);
  while (scanner.find_word()) line.settings.push_back(scanner.take_setting());
  return line;
}

std::string quoted_for_log(std::string_view text) {
  constexpr std::string_view kSpecial = "\n\r\t'\\";
  constexpr std::string_view kEscapes = "nrt'\\";
  std::string quoted = "'";
  for (const char letter : text) {
    const std::size_t special = kSpecial.find(letter);
    if (special != std::string_view::npos) quoted += '\\';
    quoted += special != std::string_view::npos ? kEscapes[special] : letter;
  }
  return quoted + "'";
}

}  // namespace loadline::http
