#pragma once

#include "study/log_stats.hpp"

namespace loadline::video {

/// A spec whose viewers are like the log's. Throws sdk::BadInput if the log cannot tell enough.
std::string fitted_spec(const LogStats& stats);

}  // namespace loadline::video
