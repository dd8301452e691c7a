#pragma once

#include <string>
#include <string_view>

#include "loadline/sdk/inspection.hpp"

// What every store's plugin says when it cannot rely on a server's statistics.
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

/// When a total rose, as in "during" the trial.
inline const char* span_of_change(bool is_after_trial, bool has_baseline) {
  return !is_after_trial ? "before" : has_baseline ? "during" : "before or during";
}

inline void warn_of_reset_stats(sdk::Inspection& inspection, std::uint32_t server) {
  inspection.warn("The stats of " + inspection.server_name(server) +
                  " were reset during the trial, so the report lacks their change.");
}

}  // namespace loadline::kv
