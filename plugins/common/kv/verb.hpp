#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace loadline::kv {

enum class Verb : std::uint8_t {
  kGet,
  kGets,
  kSet,
  kAdd,
  kReplace,
  kAppend,
  kPrepend,
  kCas,
  kIncr,
  kDecr,
  kTouch,
  kDelete,
  // These have no entries in kVerbNames.
  kCommand,  ///< One that the spec spells out for its store.
  kIndex,    ///< Enters YCSB's record Item::number in the index of keys.
  kScan      ///< From that record on, adds the index's next Item::value_size keys to the items.
};

/// As in memcached's text protocol, in specs and in traces.
inline constexpr std::array<std::string_view, 12> kVerbNames{
    "get",     "gets", "set",  "add",  "replace", "append",
    "prepend", "cas",  "incr", "decr", "touch",   "delete"};

constexpr std::size_t index_of(Verb verb) { return static_cast<std::size_t>(verb); }
constexpr bool is_read(Verb verb) { return verb <= Verb::kGets; }
constexpr bool carries_value(Verb verb) { return verb >= Verb::kSet && verb <= Verb::kCas; }
constexpr bool extends_value(Verb verb) { return verb == Verb::kAppend || verb == Verb::kPrepend; }
constexpr bool is_arithmetic(Verb verb) { return verb == Verb::kIncr || verb == Verb::kDecr; }

}  // namespace loadline::kv
