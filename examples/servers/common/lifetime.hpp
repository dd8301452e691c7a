#pragma once

#include <functional>

#include "core/base/clock.hpp"

namespace loadline::servers {

/// Call it before any thread starts: it holds back the signals for tick_until_stopped, and raises
/// the limit on open files.
void prepare_process();

/// Calls `tick` at every interval from now, until SIGINT, SIGTERM or SIGHUP.
void tick_until_stopped(Nanos interval, const std::function<void()>& tick);

}  // namespace loadline::servers
