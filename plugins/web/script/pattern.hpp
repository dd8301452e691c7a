#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "loadline/sdk/setup.hpp"

namespace re2 {
class RE2;
}

namespace loadline::web {

/// A regular expression from the spec. Matching takes time in proportion to the text.
class Pattern {
 public:
  explicit Pattern(const sdk::Option& option) : Pattern(option.text(), option) {}
  /// Throws std::invalid_argument, with a message for the user.
  explicit Pattern(const std::string& text);
  /// `text` is a part of the option.
  Pattern(const std::string& text, const sdk::Option& option);

  [[nodiscard]] bool is_in(std::string_view text) const;
  /// Up to `most` matches: each one's first group, or all of it if there is none.
  [[nodiscard]] std::vector<std::string_view> find(std::string_view text, std::size_t most) const;

 private:
  static std::vector<std::string_view> matches_of(const re2::RE2& expression, std::string_view text,
                                                  std::size_t most);

  std::shared_ptr<const re2::RE2> expression_;
  std::shared_ptr<const re2::RE2> by_bytes_;  ///< For a reply that is no text.
};

}  // namespace loadline::web
