#pragma once

#include <string>
#include <string_view>

namespace loadline {

/// For an element's text or an attribute's in double quotes, in HTML, SVG and other XML. What XML
/// cannot hold, such as a control character, is replaced.
std::string markup_text(std::string_view text);

}  // namespace loadline
