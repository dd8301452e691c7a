#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "core/base/clock.hpp"
#include "core/base/names.hpp"
#include "core/spec/node.hpp"

namespace loadline {

/// A spec's `search`. A load is arrivals per second, a number of clients, or a multiple of the
/// spec's load.
struct SearchPlan {
  enum class Vary : std::uint8_t { kRate, kClients, kScale };

  Vary vary = Vary::kRate;
  double from = 1;
  double to = 1;
  double precision = 0.02;     ///< Bisection ends when a pass and a miss are this close.
  double growth = 2;           ///< From one load to the next while bracketing.
  std::optional<double> step;  ///< If set: climb by this much, and do not bisect.
  std::optional<Nanos> budget;
  Nanos drain = 10 * kSecond;  ///< The longest wait for the server to recover between trials.
  bool recovery = false;
  Nanos window = 0;           ///< The load's.
  bool keeps_window = false;  ///< No trial may have another.

  /// To whole clients, or to no more digits than the precision calls for.
  [[nodiscard]] double rounded(double load) const;
  /// The load by which the server itself must fail, if trials just above `best` are invalid.
  [[nodiscard]] double uncertain_range(double best) const;
  /// For the trials that find the region of the peak.
  [[nodiscard]] Nanos short_window() const {
    return window < 2 * kSecond ? window : std::max(kSecond, window / 4);
  }
  /// For trials that need more samples than the load's window gives.
  [[nodiscard]] Nanos longest_window() const {
    return keeps_window ? window
                        : std::max(window, std::min(15 * window, budget.value_or(kNever) / 4));
  }
};

LOADLINE_NAMES(SearchPlan::Vary, "rate", "clients", "scale")

/// Reads `search`, and writes the defaults into it. `usual` is what it varies unless it says.
/// `most_clients` and `most_scale` are what the workloads can take.
SearchPlan read_search(Node& search, SearchPlan::Vary usual,
                       std::uint64_t most_clients = UINT64_MAX, double most_scale = 1000);

}  // namespace loadline
