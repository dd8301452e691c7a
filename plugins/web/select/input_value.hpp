#pragma once

#include "select/html_page.hpp"

namespace loadline::web {

/// The value that a browser makes of an input's `value` attribute: HTML's "value sanitization".
/// `type` is as control_type gives it.
std::string input_value(const HtmlPage::Element& input, std::string_view type);

}  // namespace loadline::web
