#pragma once

#include "session.hpp"

namespace loadline::web {

/// Its status and the first words of its body, masked, for an error's text.
std::string reply_start(Session& session, const http::Reply& reply);
/// Shows a request and its reply, masked, with the failure if they have one.
void trace_exchange(Session& session, const std::string& step, const Exchange& exchange);
/// Shows what went out (`mark` is ">") or came in ("<") on a channel, masked.
void trace_channel(Session& session, std::string_view title, std::string_view mark,
                   std::string_view bytes);

}  // namespace loadline::web
