#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "import/encodings.hpp"

namespace loadline::web::importing {

/// Rules out, with no search, most of the words that a text lacks. A word is a run of letters and
/// digits. It takes a bit for each byte of the text.
class WordFilter {
 public:
  WordFilter(std::string_view head, std::string_view body) : bits_(head.size() + body.size() + 1) {
    add_words(head);
    add_words(body);
  }

  [[nodiscard]] bool may_have(std::string_view word) const { return bits_[place_of(word)]; }

 private:
  /// Only a word's end counts, since an escape such as %2F runs into its start.
  static constexpr std::size_t kEnd = 8;

  [[nodiscard]] std::size_t place_of(std::string_view word) const {
    word.remove_prefix(word.size() - std::min(word.size(), kEnd));
    return std::hash<std::string_view>()(word) % bits_.size();
  }

  void add_words(std::string_view text) {
    for (const char* end = text.begin(); end != text.end();) {
      const char* start =
          std::find_if(end, text.end(), [](char each) { return is_alphanumeric(each); });
      const bool follows_escape = start != end && (start[-1] == '%' || start[-1] == '\\');
      end = std::find_if(start, text.end(), [](char each) { return !is_alphanumeric(each); });
      const std::string_view word(start, end);
      bits_[place_of(word)] = true;
      for (std::size_t size = 1; follows_escape && size < std::min(word.size(), kEnd); ++size)
        bits_[place_of(word.substr(word.size() - size))] = true;
    }
  }

  std::vector<bool> bits_;
};

}  // namespace loadline::web::importing
