#pragma once

#include <string>
#include <string_view>

#include "core/spec/node.hpp"
#include "harness/results/model/report.hpp"

namespace loadline {

/// All JSON is written by these two, which mask secrets.
std::string one_line(Json value);
/// Indented from `depth`, but with whatever holds only plain values on one line. What is not finite
/// becomes null.
std::string json_text(const Json& value, std::size_t depth);

/// Without the last digits' noise.
double tidy(double value);

/// Null if it is not there.
const Json& field(const Json& json, std::string_view key);
/// Text as it is, and anything else as JSON.
std::string text_in(const Json& json);

/// A resolved spec, with secrets masked. It is itself a spec that can be run.
Json spec_json(const Node& spec);

}  // namespace loadline
