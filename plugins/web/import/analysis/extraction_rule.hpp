#pragma once

#include "import/analysis/sightings.hpp"

namespace loadline::web::importing {

/// An entry of `extract` that takes the value from that place, and has been seen to give it for
/// this reply. With `is_plain`, it may rely on the value's name only, and on no other surroundings.
std::optional<Yaml> extraction_rule(const Sighting& sighting, const std::string& value,
                                    Reply& reply, bool is_plain);

}  // namespace loadline::web::importing
