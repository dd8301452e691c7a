#pragma once

#include <functional>
#include <istream>

#include "harness/results/json/json.hpp"

namespace loadline {

/// Gets each finished member of the root (depth 1) and each of their entries (depth 2), with the
/// member's key. Gives whether to keep it.
using JsonFilter = std::function<bool(std::size_t depth, const std::string& key, const Json&)>;

/// As Json::parse, but for at most 100 levels. The library's own filter takes quadratic time on a
/// list of objects. Throws Json::exception.
Json parse_json(std::istream& stream, const JsonFilter& keep = nullptr);

}  // namespace loadline
