#pragma once

#include "core/verdict/evidence.hpp"

namespace loadline {

/// Runs every detector. Each gives its findings the effect that they would have alone.
Findings detect_all(const Evidence& trial);

}  // namespace loadline
