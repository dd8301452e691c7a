#pragma once

#include <string>

#include "core/io/address.hpp"
#include "loadline/plugin.h"

namespace loadline {

struct Answer {
  ll_answer kind = LL_UNANSWERED;
  std::string text;  ///< The reply, or why there is none.
};

/// Sends one request on a connection of its own, and blocks until the reply is complete.
Answer ask(const Server& server, const ll_question& question);

}  // namespace loadline
