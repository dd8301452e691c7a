#pragma once

#include <stdexcept>

namespace loadline {

/// The input is fine, but nothing can be measured: no server, or too few resources.
class MeasureError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace loadline
