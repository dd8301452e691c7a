#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace loadline {

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  template <class First, class... Rest>
  Error(fmt::format_string<const First&, const Rest&...> text, const First& first,
        const Rest&... rest)
      : std::runtime_error(fmt::format(text, first, rest...)) {}
};

/// Wrong usage, spec or input file. The message names the place, the cause and the fix.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The input is fine, but nothing can be measured: no server, or too few resources.
class MeasureError : public Error {
 public:
  using Error::Error;
};

/// A failure of the generator during a trial, which makes that trial invalid.
struct Fault {
  enum class Kind : std::uint8_t { kAborted, kBadInput, kOutOfResources };

  Kind kind = Kind::kAborted;
  std::string text;
  std::string advice{};

  bool operator==(const Fault&) const = default;
};

enum ExitCode : std::uint8_t {
  kExitMet = 0,
  kExitMissed = 1,
  kExitBadInput = 2,
  kExitNotMeasured = 3,
  kExitInterrupted = 130,
};

}  // namespace loadline
