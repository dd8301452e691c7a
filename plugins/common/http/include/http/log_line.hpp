#pragma once

#include <string>
#include <vector>

#include "loadline/sdk/text_file.hpp"

namespace loadline::http {

/// A line of an httperf session log as words, with quotes and escapes undone.
struct LogLine {
  struct Setting {
    std::string key;
    std::string value;
  };

  bool is_indented = false;
  bool is_comment = false;
  std::string head;  ///< Empty if the line is blank or a comment.
  std::vector<Setting> settings;
};

/// Nothing at the file's end. A backslash can continue a line on the next. Throws sdk::BadInput.
std::optional<LogLine> read_log_line(sdk::TextFile& file);

/// Text as a value that read_log_line gives back.
std::string quoted_for_log(std::string_view text);

}  // namespace loadline::http
