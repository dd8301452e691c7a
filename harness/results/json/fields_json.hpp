#pragma once

#include <fmt/core.h>

#include "core/base/text.hpp"
#include "harness/results/json/json.hpp"

// Any part of the model to JSON and back, by its LOADLINE_FIELDS.

namespace loadline {

struct JsonKey {
  enum class Style : std::uint8_t { kPlain, kOmittedIfEmpty, kFlat, kHidden };

  std::string name;
  Style style = Style::kPlain;
};

inline std::vector<JsonKey> json_keys(std::string_view list) {
  std::vector<JsonKey> keys;
  while (!list.empty()) {
    JsonKey& key = keys.emplace_back(JsonKey{std::string(trim(sdk::take_field(list, ',')))});
    if (key.name.starts_with("flat_")) key.style = JsonKey::Style::kFlat;
    if (key.name.starts_with("hidden_")) key.style = JsonKey::Style::kHidden;
    if (key.name.ends_with('_'))
      key = {key.name.substr(0, key.name.size() - 1), JsonKey::Style::kOmittedIfEmpty};
  }
  return keys;
}

/// Calls `visit` with the key and the value of each member that is in the JSON.
template <class Struct, class Visit>
void for_each_member(Struct& whole, const Visit& visit) {
  visit_fields(whole, [&](const char* list, auto&... members) {
    static const std::vector<JsonKey> keys = json_keys(list);
    auto key = keys.begin();
    ((key->style != JsonKey::Style::kHidden ? visit(*key, members) : void(), ++key), ...);
  });
}

template <class Value>
concept IsOptional = requires(Value value) { value.has_value(); };
template <class Value>
concept IsKeyed = requires(Value value) { value.begin()->second; };
template <class Value>
concept IsPlain =
    std::is_arithmetic_v<Value> || std::same_as<Value, std::string> || std::same_as<Value, Json>;

template <class Value>
bool is_left_out(const Value& value) {
  if constexpr (std::same_as<Value, Json>)
    return value.is_null();
  else if constexpr (IsOptional<Value>)
    return !value;
  else if constexpr (std::is_integral_v<Value>)
    return value == Value();
  else if constexpr (requires { value.empty(); })
    return value.empty();
  return false;
}

template <class Value>
Json json_of(const Value& value) {
  Json json = HasFields<Value> || IsKeyed<Value> ? Json::object() : Json::array();
  if constexpr (std::is_floating_point_v<Value>) {
    return std::isfinite(value) ? Json(tidy(value)) : Json();
  } else if constexpr (IsPlain<Value>) {
    return value;
  } else if constexpr (std::is_enum_v<Value>) {
    return name_of(value);
  } else if constexpr (IsOptional<Value>) {
    return value ? json_of(*value) : Json();
  } else if constexpr (HasFields<Value>) {
    for_each_member(const_cast<Value&>(value), [&](const JsonKey& key, const auto& member) {
      if (key.style != JsonKey::Style::kPlain && is_left_out(member)) return;
      key.style == JsonKey::Style::kFlat ? json.update(json_of(member))
                                         : void(json[key.name] = json_of(member));
    });
  } else if constexpr (IsKeyed<Value>) {
    for (const auto& [key, each] : value) json[text_in(key)] = json_of(each);
  } else {
    for (const auto& each : value) json.push_back(json_of(each));
  }
  return json;
}

inline void require_json(bool holds, const char* expected, const Json& found) {
  if (!holds)
    throw Json::other_error::create(501, fmt::format("{:.40} is not {}", one_line(found), expected),
                                    nullptr);
}

/// Adds an entry to a list, a ByName or a map, and returns its value.
template <class Entries>
auto& add_entry(Entries& entries, const std::string& key) {
  if constexpr (!IsKeyed<Entries>)
    return entries.emplace_back();
  else if constexpr (requires { entries.emplace_back(); })
    return entries.emplace_back(key, decltype(Entries::value_type::second)()).second;
  else if constexpr (requires { entries[key]; })
    return entries[key];
  else
    return entries[Json::parse(key).get<typename Entries::key_type>()];
}

template <class Value>
void read_json(const Json& json, Value& value);

template <HasFields Struct>
void read_members(const Json& json, Struct& value) {
  for_each_member(value, [&]<class Member>(const JsonKey& key, Member& member) {
    const bool may_be_missing = key.style != JsonKey::Style::kPlain ||
                                std::is_floating_point_v<Member> ||
                                (!IsPlain<Member> && !HasFields<Member> && !std::is_enum_v<Member>);
    if (key.style == JsonKey::Style::kFlat) {
      // An optional part is there if any field besides its owner's is.
      if (!IsOptional<Member> || json.size() > json_of(value).size()) read_json(json, member);
    } else if (!may_be_missing || json.contains(key.name)) {
      read_json(json.at(key.name), member);
    }
  });
}

/// Throws Json::exception. A figure that is null is unknown, or an open end. Figures, optional
/// parts and lists may be missing; all else must be there.
template <class Value>
void read_json(const Json& json, Value& value) {
  if constexpr (std::is_floating_point_v<Value>) {
    value = !json.is_null() ? json.get<double>() : std::isfinite(value) ? kUnknown : value;
  } else if constexpr (IsPlain<Value>) {
    require_json(!std::is_integral_v<Value> || !json.is_number_float(), "a whole number", json);
    value = json.get<Value>();
  } else if constexpr (std::is_enum_v<Value>) {
    require_json(value_named<Value>(text_in(json)).has_value(), "a known word", json);
    value = value_named<Value>(text_in(json)).value_or(value);
  } else if constexpr (IsOptional<Value>) {
    if (!json.is_null()) read_json(json, value.emplace());
  } else if constexpr (HasFields<Value>) {
    read_members(json, value);
  } else {
    require_json(IsKeyed<Value> ? json.is_object() : json.is_array(), "a list or a map", json);
    for (const auto& entry : json.items()) read_json(entry.value(), add_entry(value, entry.key()));
  }
}

}  // namespace loadline
