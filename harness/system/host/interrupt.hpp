#pragma once

#include "core/base/clock.hpp"

namespace loadline {

/// From here on SIGINT, SIGTERM and SIGHUP ask for an orderly end. Another one, over a second
/// later, ends the program at once.
void catch_interrupts();
bool interrupted();

/// Thrown where an interrupt leaves nothing to report.
struct Interrupted {};

/// Sleeps briefly between two looks at something. Throws Interrupted.
void pause_for(Nanos duration);

}  // namespace loadline
