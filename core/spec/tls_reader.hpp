#pragma once

#include <optional>

#include "core/io/tls.hpp"
#include "core/spec/node.hpp"

namespace loadline {

/// Nothing for `false`.
std::optional<TlsContext> read_tls(const Node& node);

}  // namespace loadline
