#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

// A CSS selector, in the terms of the W3C's Selectors Level 4.
namespace loadline::web::css {

struct Compound;
/// Compounds, from left to right.
using Complex = std::vector<Compound>;
using List = std::vector<Complex>;

struct TypeTest {
  std::string name;  ///< In lower case.
};

/// Ids and classes are these too.
struct AttributeTest {
  std::string name;
  char sign = '\0';     ///< One of = ~ | ^ $ *, or NUL if any value will do.
  std::string value{};  ///< In lower case, if case is ignored.
  bool ignores_case = false;
};

/// The element's place is step x n + offset, for some n from 0.
struct PlaceTest {
  std::int64_t step = 0;
  std::int64_t offset = 1;
  bool from_end = false;
  bool of_type = false;
};

enum class State : std::uint8_t { kRoot, kEmpty, kLink, kRequired, kChecked, kDisabled, kEnabled };

struct ListTest {
  enum class Kind : std::uint8_t { kIs, kNot, kHas };

  Kind kind;
  List list;
};

using Test = std::variant<TypeTest, AttributeTest, PlaceTest, State, ListTest>;

struct Compound {
  /// A space, >, + or ~: what ties it to the one before, or to the subject of a :has.
  char combinator = ' ';
  std::vector<Test> tests;
};

/// Throws std::invalid_argument, which says where the fault is and what it is.
List parse(std::string_view text);

}  // namespace loadline::web::css
