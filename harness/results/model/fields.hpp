#pragma once

/// Lists all members of a struct, in order; leaving one out is a compile error. JSON and the
/// messages between ranks are written and read from this list. Each name is the member's JSON key,
/// with three exceptions:
///   KEY_        is left out when it is empty, zero or false
///   flat_NAME   has its own fields written among its owner's
///   hidden_NAME is not in the JSON
// NOLINTBEGIN(bugprone-macro-parentheses, readability-identifier-naming)
#define LOADLINE_FIELDS(Type, ...)                             \
  template <class Visitor>                                     \
  void visit_fields(Type& the_struct, Visitor&& the_visitor) { \
    auto& [__VA_ARGS__] = the_struct;                          \
    the_visitor(#__VA_ARGS__, __VA_ARGS__);                    \
  }
// NOLINTEND(bugprone-macro-parentheses, readability-identifier-naming)

namespace loadline {

template <class Struct>
concept HasFields = requires(Struct& value) { visit_fields(value, [](auto&&... /*fields*/) {}); };

}  // namespace loadline
