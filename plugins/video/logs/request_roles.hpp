#pragma once

#include "logs/session_log.hpp"

namespace loadline::video {

/// Tells which of a session's requests bring video, by their methods, names and sizes. A role that
/// the log gave stays. The help of `session_logs` has the rules.
void assign_roles(LoggedSession& session, const LoggedFiles& files);

}  // namespace loadline::video
