#pragma once

#include "harness/results/model/document.hpp"

namespace loadline {

/// An <svg> element for a page, whose style sheet recolours it, and whose script reads the values
/// of its points. Empty for a chart that has none.
std::string svg_element(const Chart& chart);

/// The same as a file of its own, for a paper: with its title, and with no need of style or script.
std::string svg_file(const Chart& chart);

}  // namespace loadline
