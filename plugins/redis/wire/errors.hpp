#pragma once

#include <string_view>

#include "loadline/plugin.h"

namespace loadline::redis {

/// An error as reports show it.
struct NamedError {
  std::string_view cause;
  ll_error_kind kind = LL_ERROR_WRONG_REPLY;
  const char* advice = nullptr;
};

/// For the text of an error reply. A well-known one is named by its first word. Any other keeps its
/// text, but for the arguments that it quotes, which differ each time and may hold a password.
NamedError name_error(std::string_view reply);

inline constexpr NamedError kRedirectionLoop{
    "redirection loop", LL_ERROR_OUTAGE,
    "The nodes disagree on who has a slot. Run redis-cli --cluster check."};
inline constexpr NamedError kRedirectionOutside{
    "redirection to a node outside the cluster", LL_ERROR_OUTAGE,
    "Load goes only to nodes that were members at the start. If one has joined since, run again."};

}  // namespace loadline::redis
