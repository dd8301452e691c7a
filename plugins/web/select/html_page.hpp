#pragma once

#include <cstdint>
#include <memory_resource>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace loadline::web {

inline constexpr std::string_view kHtmlBlanks = " \t\n\f\r";

/// The elements of a page, as a browser that runs no scripts has them. The page is read as UTF-8.
class HtmlPage {
 public:
  /// Elements are numbered in document order, from 0.
  using Id = std::uint32_t;
  static constexpr Id kNone = UINT32_MAX;

  /// Its place among some siblings, from 1, and how many they are.
  struct Rank {
    std::uint32_t place = 1;
    std::uint32_t of = 1;
  };
  struct Attribute {
    std::string_view name;
    std::string_view value;  ///< With its character references resolved.
  };
  struct Element {
    std::string_view name;  ///< In lower case.
    bool is_html = true;    ///< Not SVG or MathML.
    Id parent = kNone;
    Id previous = kNone;  ///< Among its siblings.
    Id end = 0;           ///< The elements within it are those between it and this one.
    Rank among_siblings{};
    Rank among_its_type{};
    std::size_t offset = 0;  ///< Of its start tag, in the source.
    std::size_t text_start = 0;
    std::size_t text_size = 0;
    std::span<const Attribute> attributes{};

    [[nodiscard]] bool is(std::string_view html_name) const { return is_html && name == html_name; }
    /// The case of the name does not matter.
    [[nodiscard]] std::optional<std::string_view> attribute(std::string_view wanted) const;
    [[nodiscard]] bool has(std::string_view wanted) const { return attribute(wanted).has_value(); }
  };

  /// `html` outlives it.
  explicit HtmlPage(std::string_view html);

  /// Why the page could not be parsed, or "". With a fault it has no elements.
  [[nodiscard]] std::string_view fault() const { return fault_; }
  [[nodiscard]] std::string_view source() const { return source_; }
  [[nodiscard]] Id size() const { return static_cast<Id>(elements_.size()); }
  const Element& operator[](Id id) const { return elements_[id]; }

  /// All the text within the element.
  [[nodiscard]] std::string_view raw_text(Id id) const {
    return std::string_view(text_).substr(elements_[id].text_start, elements_[id].text_size);
  }
  /// The same, trimmed, and with one space for each run of white space.
  [[nodiscard]] std::string text(Id id) const;

 private:
  class Builder;

  std::string_view source_;
  std::string_view fault_;
  std::pmr::monotonic_buffer_resource arena_;  ///< Holds what the elements view.
  std::vector<Element> elements_;
  std::string text_;
};

/// A flag for each element of a page.
using ElementSet = std::vector<bool>;

}  // namespace loadline::web
