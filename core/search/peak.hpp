#pragma once

#include <optional>
#include <vector>

#include "core/search/search_history.hpp"
#include "core/search/search_plan.hpp"

namespace loadline {

/// The answer of a search.
struct Peak {
  enum class Outcome : std::uint8_t {
    kFound,
    kNonePasses,
    kAboveRange,
    kGeneratorLimited,
    kIncomplete,  ///< Stopped before any of the others could be said.
    kUnstable
  };
  /// What set the answer, or kept the search from one, other than the server.
  enum class Limit : std::uint8_t { kClients, kDisturbance, kSamples };
  enum class Note : std::uint8_t { kWarmedUp, kBadSpell, kBrokenByOverload };

  Outcome outcome = Outcome::kIncomplete;
  std::optional<double> value;  ///< The heaviest load that passes, by the latest evidence.
  /// With `high`, a 95% interval for the server's peak; if it is unstable, the span that was seen.
  std::optional<double> low;
  std::optional<double> high;
  bool confirmed = false;  ///< The last trial was a fresh one at `value`, and passed.
  bool out_of_time = false;
  std::optional<Limit> limited_by;
  std::vector<Note> notes;
};
LOADLINE_NAMES(Peak::Outcome, "found", "none_passes", "above_range", "generator_limited",
               "incomplete", "unstable")
LOADLINE_NAMES(Peak::Limit, "clients", "disturbance", "samples")
LOADLINE_NAMES(Peak::Note, "warmed_up", "bad_spell", "broken_by_overload")

/// `is_complete`: no further trial but a confirmation would have told more.
Peak estimate_peak(const SearchPlan& plan, const SearchHistory& history, bool has_ended,
                   bool is_complete);

}  // namespace loadline
