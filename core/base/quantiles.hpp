#pragma once

// Quantile functions of standard distributions. This keeps Boost.Math in one translation unit.
namespace loadline {

/// Infinite at 0 and 1.
double normal_quantile(double share);
double student_t_quantile(double degrees_of_freedom, double share);

}  // namespace loadline
