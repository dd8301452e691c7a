#pragma once

#include "core/verdict/evidence.hpp"

// Detectors of what the rules alone would get wrong about the server.
namespace loadline {

/// An open loop whose queue grows, however loose the limit.
void detect_backlog(const Evidence& trial, Findings& found);
/// One whose queue was so long that arrivals were dropped from it.
void detect_dropped_backlog(const Evidence& trial, Findings& found);
/// Words the miss of a rule on recovery.
void detect_slow_recovery(const Evidence& trial, Findings& found);
void detect_starved_clients(const Evidence& trial, Findings& found);
/// A note on pauses that a closed loop keeps out of its percentiles.
void detect_hidden_pauses(const Evidence& trial, Findings& found);

// These two cast doubt on a failure, so they run after the detectors that find one.
void detect_client_limit(const Evidence& trial, Findings& found);
void detect_disturbance(const Evidence& trial, Findings& found);

}  // namespace loadline
