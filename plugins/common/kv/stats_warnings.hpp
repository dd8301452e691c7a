#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "loadline/sdk/inspection.hpp"

// What every store's plugin says of a server's statistics.
namespace loadline::kv {

/// `advice` is for the first meeting.
inline void warn_of_no_stats(sdk::Inspection& inspection, std::uint32_t server,
                             std::string_view cause, const char* advice = "") {
  const ll_moment moment = inspection.moment();
  const std::string start =
      inspection.server_name(server) + " gives no stats (" + std::string(cause);
  if (moment == LL_SERVERS_READY) {
    inspection.warn(start + "), so its memory, evictions and restarts go unchecked. " + advice);
  } else {
    inspection.warn(start + (moment == LL_BEFORE_TRIAL ? ") before" : ") after") +
                    " the trial, so the report lacks their change.");
  }
}

/// What happened between two answers of a server.
struct StatsChange {
  bool has_restarted = false;
  bool was_reset = false;
  double evicted = 0;
};

struct StoreWords {
  const char* loss;          ///< What a restart does, as in "lost its data".
  const char* items;         ///< What it evicts.
  const char* memory_limit;  ///< The setting to raise.
};

/// Whether a server's latest stats are from just before this trial. Assign {} if it gives none.
class StatsBaseline {
 public:
  /// Warns of the `change` that new stats show, which the first ones lack. Returns whether it is
  /// that of the trial that has just ended.
  bool advance(sdk::Inspection& inspection, std::uint32_t server,
               const std::optional<StatsChange>& change, const StoreWords& words) {
    const bool is_after = inspection.moment() == LL_AFTER_TRIAL;
    const bool was_set = std::exchange(is_set_, !is_after);
    if (!change) return false;
    const std::string name = inspection.server_name(server);
    if (change->has_restarted) {
      inspection.warn(name + " has restarted, and " + words.loss + ".");
    } else if (change->was_reset && is_after) {
      inspection.warn("The stats of " + name +
                      " were reset during the trial, so the report lacks their change.");
    }
    if (change->has_restarted || change->was_reset) return false;
    if (change->evicted > 0) {
      const char* span = !is_after ? " before" : was_set ? " during" : " before or during";
      inspection.warn(name + " evicted " + std::to_string(std::llround(change->evicted)) + " " +
                      words.items + span + " the trial. Raise " + words.memory_limit +
                      ", unless you mean to test a full cache.");
    }
    return is_after && was_set;
  }

 private:
  bool is_set_ = false;
};

}  // namespace loadline::kv
