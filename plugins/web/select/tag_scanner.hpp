#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace loadline::web {

/// Goes through the tags of a page, in any encoding that agrees with ASCII. It builds no tree and
/// allocates nothing, and so serves for what must be known before a page is parsed.
class TagScanner {
 public:
  struct Attribute {
    std::string_view name;   ///< In lower case, and cut if it is long. Valid until the next.
    std::string_view value;  ///< As it is written.
  };

  static constexpr std::size_t kLongestName = 16;

  /// `html` outlives it.
  explicit TagScanner(std::string_view html) : rest_(html) {}

  /// Goes to the next start or end tag, past comments. False at the page's end.
  bool next_tag();
  /// In lower case, and cut if it is long.
  [[nodiscard]] std::string_view name() const { return name_; }
  [[nodiscard]] bool is_end_tag() const { return is_end_tag_; }
  /// Nothing at the tag's end.
  std::optional<Attribute> next_attribute();
  /// Goes past the tag. Gives the text of an element that holds no tags, such as a script.
  std::string_view finish_tag();
  /// What it has not read yet.
  [[nodiscard]] std::string_view rest() const { return rest_; }

 private:
  using Letters = std::array<char, kLongestName>;

  std::string_view take_name(Letters& letters, char last);
  void skip_blanks();
  void skip_remark();

  std::string_view rest_;
  std::string_view name_;
  Letters tag_letters_{};
  Letters attribute_letters_{};
  bool is_end_tag_ = false;
  bool is_in_tag_ = false;
  bool may_hold_text_ = false;
};

/// Whether HTML's element of that name holds text in which no tag counts.
bool holds_only_text(std::string_view name);
/// Where the first end tag of that name starts in `html`, or its size.
std::size_t find_end_tag(std::string_view html, std::string_view name);

}  // namespace loadline::web
