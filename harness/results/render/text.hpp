#pragma once

#include "harness/results/model/document.hpp"

// For a terminal: without charts, and without control characters.

namespace loadline {

std::string text_of(const Table& table);
std::string text_of(const Document& document);

}  // namespace loadline
