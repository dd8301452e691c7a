#pragma once

#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "core/base/clock.hpp"
#include "core/verdict/finding.hpp"

namespace loadline {

/// A trial that a search asks for.
struct SearchStep {
  enum class Purpose : std::uint8_t {
    kBracket,
    kBisect,
    kRepeat,
    kConfirm,
    kRevisit,
    kControl,
    kRecovery
  };

  double load = 0;
  Purpose purpose = Purpose::kBracket;
  Nanos window = 0;  ///< Zero for the spec's.
  Nanos rest = 0;    ///< How long to leave the server idle first.
  /// Rates to offer before the warm-up, each for a time.
  std::vector<std::pair<Nanos, double>> loads_before{};
};
LOADLINE_NAMES(SearchStep::Purpose, "bracket", "bisect", "repeat", "confirm", "revisit", "control",
               "recovery")

/// What a search needs to know of a trial. The first six are as in Judgement.
struct TrialOutcome {
  Verdict verdict = Verdict::kPass;
  bool too_close = false;
  bool overloaded = false;
  double served = std::numeric_limits<double>::quiet_NaN();  ///< Only where the load is a rate.
  double samples_needed = 0;
  bool very_close = false;
  Nanos took = 0;  ///< Including the drain and the rest before it.
  bool has_backlog = false;
  bool only_lacks_samples = false;  ///< These two are reasons for being invalid.
  bool is_disturbed = false;
  bool generator_is_bottleneck = false;
  bool clients_are_limit = false;

  /// The server was serving all that it could.
  [[nodiscard]] bool is_saturated() const {
    return verdict == Verdict::kFail && (has_backlog || overloaded);
  }
};

}  // namespace loadline
