#pragma once

#include <stdexcept>

namespace loadline {

/// Wrong usage, spec or input file. The message names the place, the cause and the fix.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace loadline
