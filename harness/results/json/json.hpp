#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "core/spec/node.hpp"
#include "core/stats/batch_means.hpp"

namespace loadline {

using Json = nlohmann::ordered_json;

/// All JSON is written by these two, which mask secrets.
std::string one_line(Json value);
/// Indented from `depth`, but with whatever holds only plain values on one line. What is not finite
/// becomes null.
std::string json_text(const Json& value, std::size_t depth);

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

/// Without the last digits' noise.
double tidy(double value);
/// In units of `per_unit`.
Json estimate_json(const Estimate& estimate, double per_unit = 1);

/// The value at a path such as "total/ok"; null if it is not there.
const Json& field(const Json& json, std::string_view path);
/// NaN for anything but a number.
double number_in(const Json& json, std::string_view path = "");
/// Text as it is, and anything else as JSON.
std::string text_in(const Json& json, std::string_view path = "");
Estimate estimate_in(const Json& json, std::string_view path);

/// A resolved spec, with secrets masked. It is itself a spec that can be run.
Json spec_json(const Node& spec);

}  // namespace loadline
