#pragma once

#include "http/origin.hpp"

namespace loadline::http {

/// All but its index.
Origin origin_of(const ll_server_info& server, const ll_tls* tls);

}  // namespace loadline::http
