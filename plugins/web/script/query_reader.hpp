#pragma once

#include "loadline/sdk/setup.hpp"
#include "select/css_selector.hpp"
#include "select/json_query.hpp"

// Reads queries from the spec, and blames their line for any fault.
namespace loadline::web {

/// `text` is the value or the key of `place`.
JsonQuery read_json_query(const std::string& text, const sdk::Option& place);
CssSelector read_selector(const sdk::Option& option);
/// YAML takes `css: #id` for a comment, and a check would silently be left out of this map.
void refuse_lost_selector(const sdk::Option& map);

}  // namespace loadline::web
