#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>

namespace loadline::video::manifest {

/// The most that a manifest or an index may hold. Whoever downloads one stops beyond this.
inline constexpr std::size_t kMostBytes = std::size_t{16} << 20U;

enum class Fault : std::uint8_t {
  kEmpty,     ///< No text, or nothing to play.
  kTooLarge,  ///< Over one of the limits.
  kWebPage,   ///< HTML, as servers send for errors and logins.
  kUnknownFormat,
  kMalformed,
  kEntities,  ///< XML that declares entities.
  kCyclic,    ///< It names a playlist where media should be.
  kDrm,
  kUnsupported
};

/// What the parsers throw. The text gives the cause, and the line where there is one. It does not
/// give the manifest's URL.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& text) : std::runtime_error(text), fault_(fault) {}
  [[nodiscard]] Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

}  // namespace loadline::video::manifest
