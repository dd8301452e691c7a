#pragma once

#include <cstdint>
#include <optional>

#include "core/base/clock.hpp"
#include "core/base/names.hpp"
#include "core/spec/node.hpp"

namespace loadline {

/// A spec's `search`. A load is arrivals per second or a number of clients.
struct SearchPlan {
  enum class Vary : std::uint8_t { kRate, kClients };

  Vary vary = Vary::kRate;
  double from = 1;
  double to = 1;
  double precision = 0.02;     ///< Bisection ends when a pass and a miss are this close.
  double growth = 2;           ///< From one load to the next while bracketing.
  std::optional<double> step;  ///< If set: climb by this much, and do not bisect.
  std::optional<Nanos> budget;
  Nanos drain = 10 * kSecond;  ///< The longest wait for the server to recover between trials.
};

LOADLINE_NAMES(SearchPlan::Vary, "rate", "clients")

/// Reads `search`, and writes the defaults into it. Unless it says, an open loop varies the rate.
SearchPlan read_search(Node& search, bool is_open_loop, std::uint64_t most_clients = UINT64_MAX);

}  // namespace loadline
