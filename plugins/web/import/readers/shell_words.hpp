#pragma once

#include <optional>
#include <string>
#include <vector>

#include "loadline/sdk/text_file.hpp"

namespace loadline::web::importing {

/// Splits commands into words as bash or Windows' cmd would. Nothing is run or expanded.
class ShellWords {
 public:
  explicit ShellWords(sdk::TextFile& file) : file_(file) {}

  /// Nothing at the file's end. A pipe or a redirection is dropped with what follows it.
  std::optional<std::vector<std::string>> next_command();

 private:
  bool next_line();
  void continue_line();
  char take();
  bool skip_blanks();
  std::vector<std::string> bash_command();
  std::string bash_word();
  void take_single_quoted(std::string& word);
  void take_double_quoted(std::string& word);
  void take_dollar_quoted(std::string& word);
  void take_dollar_escape(std::string& word);
  void refuse_expansion(char letter) const;
  std::string cmd_line();

  sdk::TextFile& file_;
  std::string line_;       ///< With its "\n".
  std::string_view rest_;  ///< Of `line_`.
  bool is_cmd_ = false;
};

}  // namespace loadline::web::importing
