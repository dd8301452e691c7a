#pragma once

#include <variant>

#include "select/json_document.hpp"

// A JSONPath, in the terms of RFC 9535.
namespace loadline::web::json_path {

struct Segment;

struct Query {
  bool is_relative = false;  ///< It starts with @.
  std::vector<Segment> segments;
};

/// One side of a comparison: a literal, or else a query that finds at most one value.
struct Operand {
  std::optional<JsonDocument> literal;
  Query query;
};

struct Filter {
  enum class Kind : std::uint8_t { kAny, kAll, kNot, kExists, kEqual, kLess, kLessOrEqual };

  Kind kind = Kind::kAny;
  std::vector<Filter> parts{};      ///< For the first three kinds.
  std::vector<Operand> operands{};  ///< For the others.
};

struct Wildcard {};

struct Slice {
  std::optional<std::int64_t> start;
  std::optional<std::int64_t> end;
  std::int64_t step = 1;
};

/// A string is a member's name, and a number is an index.
using Selector = std::variant<std::string, std::int64_t, Wildcard, Slice, Filter>;

struct Segment {
  bool descends = false;
  std::vector<Selector> selectors;
};

/// Throws std::invalid_argument, which says where the fault is and what it is.
Query parse(std::string_view text);

}  // namespace loadline::web::json_path
