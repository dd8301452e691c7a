#pragma once

#include <string>

#include "core/spec/node.hpp"

namespace loadline {

std::string yaml_text(const Node& node);

}  // namespace loadline
