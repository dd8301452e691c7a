#pragma once

#include "session.hpp"

// Traffic as people get to see it, with secrets masked.
namespace loadline::web {

/// The status and the body's first words, on one line.
std::string reply_start(Session& session, const Reply& reply);

/// Shows a request and its reply. `step` says which, and `fault` what was wrong with it.
void trace_exchange(Session& session, const std::string& step, const Message& message,
                    const Exchange& exchange, const std::string& fault);

}  // namespace loadline::web
