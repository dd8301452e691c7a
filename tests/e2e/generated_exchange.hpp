#pragma once

#include <optional>
#include <string>
#include <vector>

#include "loadline/sdk/random.hpp"

namespace loadline::testing {

/// A request, and what a server does with it: good, odd or broken.
struct GeneratedExchange {
  enum class Ending : std::uint8_t { kStaysOpen, kCloses, kResets };

  std::string method;
  std::vector<std::string> pieces;  ///< Of the reply, each for a write of its own.
  Ending ending = Ending::kStaysOpen;
  std::string body;   ///< Decoded.
  std::string fault;  ///< Words of the error that it must give; empty for none.
};

GeneratedExchange generate_exchange(sdk::Random& random);

}  // namespace loadline::testing
