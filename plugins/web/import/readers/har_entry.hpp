#pragma once

#include <nlohmann/json_fwd.hpp>

#include "import/recording.hpp"

namespace loadline::web::importing {

/// One of log.entries. Its start is NaN if it has none, and its URL is empty if it is no request.
Entry read_har_entry(const nlohmann::json& recorded, Notes& notes);

}  // namespace loadline::web::importing
