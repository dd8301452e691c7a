#pragma once

#include "harness/results/model/document.hpp"

// For a terminal: without charts, and without control characters.

namespace loadline {

std::string text_of(const Table& table);
std::string text_of(const Document& document);
/// As lines that start with `lead` and end within `width`. A line break in `text` parts two
/// paragraphs with a line that has no words.
std::string wrapped_text(const std::string& lead, std::string_view text, std::size_t width = 100);

}  // namespace loadline
