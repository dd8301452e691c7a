#pragma once

#include "core/verdict/explanation.hpp"

namespace loadline {

/// Of Peak::Outcome.
std::span<const Explanation> peak_explanations();
/// Of SearchStep::Purpose. These have no advice.
std::span<const Explanation> purpose_explanations();
/// Of PairedComparison::Outcome.
std::span<const Explanation> versus_explanations();

}  // namespace loadline
