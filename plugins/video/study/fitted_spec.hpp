#pragma once

#include "study/census.hpp"

namespace loadline::video {

/// A spec whose viewers are like the log's. Throws sdk::BadInput if the log cannot tell enough.
std::string fitted_spec(const Census& census);

}  // namespace loadline::video
