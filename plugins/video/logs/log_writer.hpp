#pragma once

#include <span>
#include <string>

#include "model/source.hpp"

namespace loadline::video {

enum class LogDialect : bool { kCloudSuite, kThesis };

/// One viewing's fetches as a session, with the blank line that ends it.
std::string session_text(const Source& source, std::span<const Fetch> fetches, LogDialect dialect);

}  // namespace loadline::video
