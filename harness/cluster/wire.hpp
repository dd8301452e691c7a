#pragma once

#include <string_view>

#include "harness/cluster/messages.hpp"

// Bytes that only the same build can read.
namespace loadline {

std::string encode(const message::Any& message);
message::Any decode(std::string_view bytes);
/// Without decoding it.
bool is_status(std::string_view bytes);

/// Loses nothing.
std::string pack(const Measurements& measurements);
/// Replaces all of `into`, and reuses its memory.
void unpack(std::string_view bytes, Measurements& into);

}  // namespace loadline
