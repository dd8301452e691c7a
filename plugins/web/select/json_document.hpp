#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace loadline::web {

/// Parsed JSON that keeps the order of members and the text of numbers.
class JsonDocument {
 public:
  /// Values are numbered in the order in which they begin. The root is 0.
  using Id = std::uint32_t;
  enum class Kind : std::uint8_t { kNull, kBoolean, kNumber, kString, kArray, kObject };

  /// Nothing if it is not JSON.
  static std::optional<JsonDocument> parse(std::string_view text);
  /// A document of one string.
  static JsonDocument of_string(std::string_view text);

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] Kind kind(Id id) const { return nodes_[id].kind; }
  /// A string's characters, or how another scalar is written. Empty for an array or an object.
  [[nodiscard]] std::string_view scalar(Id id) const {
    return kind(id) < Kind::kArray ? view(nodes_[id].content) : std::string_view();
  }
  [[nodiscard]] std::span<const Id> children(Id id) const {
    if (kind(id) < Kind::kArray) return {};
    return std::span(children_).subspan(nodes_[id].content.start, nodes_[id].content.size);
  }
  /// Its name, if it is a member of an object.
  [[nodiscard]] std::string_view key(Id id) const { return view(nodes_[id].key); }
  /// The values within `id` are those between it and this one.
  [[nodiscard]] Id end(Id id) const { return nodes_[id].end; }
  /// About how many steps it takes to look at all of it.
  [[nodiscard]] std::size_t weight(Id id) const {
    const std::size_t text_end = end(id) < size() ? nodes_[end(id)].key.start : texts_.size();
    return end(id) - id + (text_end - nodes_[id].key.start) / 16;
  }
  /// Of members with one name, the last counts.
  [[nodiscard]] std::optional<Id> member(Id object, std::string_view name) const;

  enum class Style : std::uint8_t {
    kAsWritten,
    kSorted  ///< Members are sorted by name.
  };
  /// A string as it is, and anything else as JSON with no blanks.
  [[nodiscard]] std::string text(Id id, Style style) const;
  /// Whether it has over `levels` arrays or objects within each other.
  [[nodiscard]] bool is_deeper_than(Id id, std::size_t levels) const;

 private:
  class Builder;
  struct Range {
    std::uint32_t start = 0;
    std::uint32_t size = 0;
  };
  struct Node {
    Kind kind;
    Id end;
    Range key;      ///< Even an empty one starts where the value's texts do.
    Range content;  ///< In texts_ for a scalar, and otherwise in children_.
  };

  [[nodiscard]] std::string_view view(Range range) const {
    return {texts_.data() + range.start, range.size};
  }

  std::vector<Node> nodes_;
  std::vector<Id> children_;
  std::string texts_;
};

}  // namespace loadline::web
