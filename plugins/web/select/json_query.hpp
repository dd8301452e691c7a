#pragma once

#include <memory>

#include "select/json_document.hpp"

namespace loadline::web {

namespace json_path {
struct Query;
}

/// A JSONPath (RFC 9535, without functions) if it starts with $, and else a JSON pointer (RFC
/// 6901).
class JsonQuery {
 public:
  /// Throws std::invalid_argument, with a message for the user.
  explicit JsonQuery(std::string_view text);

  /// How its matches are written out.
  [[nodiscard]] JsonDocument::Style style() const {
    return path_ ? JsonDocument::Style::kAsWritten : JsonDocument::Style::kSorted;
  }
  /// Each match once, in document order. Nothing if the search takes too many steps, as filters
  /// that descend into a deep document can.
  [[nodiscard]] std::optional<std::vector<JsonDocument::Id>> find(
      const JsonDocument& document) const;

 private:
  std::shared_ptr<const json_path::Query> path_;
  std::vector<std::string> pointer_;  ///< Its parts, unescaped.
};

}  // namespace loadline::web
