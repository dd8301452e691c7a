#pragma once

#include "import/writer/request_step.hpp"

namespace loadline::web::importing {

/// A journey's requests, with the pauses between them, and side by side where they overlapped.
Yaml steps_of(const Journey& journey, SideFiles& side_files, Notes& notes);

}  // namespace loadline::web::importing
