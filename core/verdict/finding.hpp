#pragma once

#include <cstdint>
#include <string>

#include "core/base/names.hpp"

namespace loadline {

enum class Verdict : std::uint8_t { kPass, kFail, kInvalid };
LOADLINE_NAMES(Verdict, "pass", "fail", "invalid")

/// What a finding does to its trial's verdict.
enum class Effect : std::uint8_t { kNote, kFail, kInvalid };
LOADLINE_NAMES(Effect, "note", "fail", "invalid")

/// Reports carry the names, so they stay. explanation.cpp says what each means.
enum class FindingCode : std::uint8_t {
  kQosMissed,
  kOutage,
  kFailedChecks,
  kClientLimit,
  kTooFewSamples,
  kGeneratorDelay,
  kGeneratorSaturated,
  kOutOfResources,
  kAborted,
  kBadInput,
  kStopped,
  kNotSteady,
  kRateMissed,
  kUnevenArrivals,
  kConnectionsLost,
  kUnevenStart,
  kPortsRunningOut,
  kServiceEnded,
  kPluginWarning,
  kBacklogGrowing,
  kClientsStarved,
  kHiddenPauses,
  kDisturbed,
  kTlsFailed,
  kEventFailed,
};
LOADLINE_NAMES(FindingCode, "qos_missed", "outage", "failed_checks", "client_limit",
               "too_few_samples", "generator_delay", "generator_saturated", "out_of_resources",
               "aborted", "bad_input", "stopped", "not_steady", "rate_missed", "uneven_arrivals",
               "connections_lost", "uneven_start", "ports_running_out", "service_ended",
               "plugin_warning", "backlog_growing", "clients_starved", "hidden_pauses", "disturbed",
               "tls_failed", "event_failed")

/// One fact about a trial.
struct Finding {
  FindingCode code = FindingCode::kPluginWarning;
  Effect effect = Effect::kNote;
  std::string text;
  std::string advice{};  ///< What to do about it; may be empty.

  [[nodiscard]] std::string sentence() const { return advice.empty() ? text : text + " " + advice; }
};

}  // namespace loadline
