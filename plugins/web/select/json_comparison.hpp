#pragma once

#include "select/json_document.hpp"

namespace loadline::web {

/// One value of a document, which outlives it.
struct JsonValue {
  const JsonDocument* document;
  JsonDocument::Id id = 0;

  [[nodiscard]] JsonDocument::Kind kind() const { return document->kind(id); }
  [[nodiscard]] std::string_view scalar() const { return document->scalar(id); }
};

/// Numbers are compared by value. The order of members is ignored.
bool are_equal(JsonValue one, JsonValue other);
/// Only two numbers or two strings have an order.
bool is_less(JsonValue one, JsonValue other);

}  // namespace loadline::web
