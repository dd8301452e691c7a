#pragma once

#include "http/origin.hpp"
#include "http/reply.hpp"
#include "http/request.hpp"
#include "loadline/sdk/inspection.hpp"

// HTTP outside any trial.
namespace loadline::http {

/// As origins_of for a worker, but with no addresses.
std::vector<Origin> origins_of(const sdk::Inspection& inspection, std::uint32_t servers,
                               const ll_tls* tls);

struct Asking {
  const Origin& origin;
  const ll_tls* tls = nullptr;  ///< The workload's.
  ll_ns timeout = 0;
};

/// Sends one request on a connection of its own, and blocks until its reply has ended. `reply` has
/// been begun.
Failure ask(sdk::Inspection& inspection, const Asking& asking, const Request& request,
            Reply& reply);

}  // namespace loadline::http
