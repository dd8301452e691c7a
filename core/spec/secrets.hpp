#pragma once

#include <string_view>

#include "core/spec/node.hpp"

namespace loadline {

/// Whether a key or variable of this name is likely to hold a credential.
bool is_secret_name(std::string_view name);

/// A resolved spec as one that can be shared and run again. Secret values read "***".
Node shareable(Node spec);

}  // namespace loadline
