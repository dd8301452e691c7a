#pragma once

#include "import/yaml.hpp"
#include "script/reply.hpp"

namespace loadline::web::importing {

/// What a run would extract from `reply` by this entry of `extract`. Nothing if it would find
/// nothing, or refuse the entry.
std::optional<std::string> try_extraction(const Yaml& rule, Reply& reply);

}  // namespace loadline::web::importing
