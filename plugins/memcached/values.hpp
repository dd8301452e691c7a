#pragma once

#include <string>

#include "exchange.hpp"

namespace loadline::memcached {

/// Appends an item's value: printable bytes that follow from its key.
void append_value(const Item& item, std::string& out);

}  // namespace loadline::memcached
