#pragma once

#include <fmt/core.h>

#include "core/verdict/finding.hpp"

// What findings say. Detectors decide, and supply the figures.

namespace loadline {

struct Wording {
  FindingCode code;
  const char* text;  ///< With a {} for each figure.
  const char* advice = "";
};

template <const Wording& Words, class... Figures>
Finding finding(Effect effect, const Figures&... figures) {
  return {Words.code, effect, fmt::format(Words.text, figures...), Words.advice};
}

namespace wording {

using Code = FindingCode;

inline constexpr const char* kMayCarryMore = "The server may carry more. ";
inline constexpr const char* kBeyondAnyLimit = "over any limit because of errors";
inline constexpr const char* kInStage = "In stage {}: {}";
inline constexpr const char* kJudgeTheRecovery =
    "If an event or a spike is meant to cause this, judge it by a rule such as {recovers_within: "
    "5s}.";
inline constexpr const char* kMoreGenerator =
    "Give the generator idle cores of its own (load.cpus), more load.threads, or more machines.";

inline constexpr Wording kSaturated{
    Code::kGeneratorSaturated,
    "{}The generator ran out of CPU: {} was always busy, had a core for {} of the window, and "
    "caused {} of the time that its clients waited.",
    kMoreGenerator};
inline constexpr Wording kStalled{Code::kGeneratorDelay,
                                  "The generator stalled: {} did not run for {} of the window.",
                                  kMoreGenerator};
inline constexpr Wording kOftenLate{Code::kGeneratorDelay,
                                    "The generator often ran late: {} delayed each request by {}.",
                                    kMoreGenerator};
inline constexpr Wording kLostDatagrams{
    Code::kGeneratorDelay, "The generator lost {} datagrams in its own receive buffer.",
    "Give it a larger one (net.core.rmem_max sets the limit), or more load.threads."};
inline constexpr Wording kDroppedRequests{
    Code::kGeneratorDelay, "The generator fell so far behind that it dropped {} requests.",
    kMoreGenerator};
inline constexpr Wording kSlowestRank{Code::kGeneratorDelay,
                                      "The generator's delay was longest for {}: {} a request."};
inline constexpr Wording kMissedByGenerator{
    Code::kGeneratorDelay,
    "Missed {}: it was {}{}; but it was {} without the generator's own delay.", kMoreGenerator};
inline constexpr Wording kMissed{Code::kQosMissed, "Missed {}: it was {}{}."};
inline constexpr Wording kSlowRecovery{Code::kQosMissed,
                                       "Missed {}: after {} at {}, the server took {} to recover."};
inline constexpr Wording kNoRecovery{
    Code::kQosMissed, "Missed {}: after {} at {}, the server did not recover in the remaining {}."};
inline constexpr Wording kRecoveryUnseen{Code::kTooFewSamples,
                                         "{} cannot be judged: too little load follows {} at {}.",
                                         "Raise load.duration, or lengthen the last stage."};
inline constexpr Wording kNoChangeYet{
    Code::kTooFewSamples,
    "{} cannot be judged: the window ended before any event or fall in load."};
inline constexpr Wording kUnexplainedFailures{Code::kOutage,
                                              "For {} of the window, over a tenth of the requests "
                                              "failed, and no event or spike explains it."};
inline constexpr Wording kEventFailed{
    Code::kEventFailed, "The event {} at {} failed: {}",
    "The trial did not have the conditions that the spec asks for."};
inline constexpr Wording kAbortedByRule{
    Code::kQosMissed,
    "The run ended after {} of its window, since a rule with `abort` could not be met any more."};
inline constexpr Wording kAbortedTooSoon{
    Code::kStopped,
    "The trial was ended after {} of its window, because a rule with `abort` seemed sure to be "
    "missed. With the last replies counted, it was met.",
    "Run it again, without `abort`."};
inline constexpr Wording kServerOut{
    Code::kOutage, "A server was out: for {} of the window, every request to it failed."};
inline constexpr Wording kServerSilent{
    Code::kOutage, "The server stalled: for {} of the window, it answered nothing."};
inline constexpr Wording kClientsShutOut{
    Code::kOutage,
    "The server shut clients out: they spent {} of their time on connections that failed."};
inline constexpr Wording kNoAnswer{Code::kOutage, "No request succeeded."};
inline constexpr Wording kNoGoodAnswer{Code::kFailedChecks, "No request succeeded."};
inline constexpr Wording kWrongReplies{
    Code::kFailedChecks, "The server answered, but not as expected. {} failed with: {}"};
inline constexpr Wording kTlsFailed{Code::kTlsFailed,
                                    "TLS could not be set up. {} failed with: {}"};
inline constexpr Wording kErrors{Code::kFailedChecks, "{} failed with: {}"};
inline constexpr Wording kUncountedArrivals{
    Code::kClientLimit, "{} arrivals found no free client, and no rule counts them.",
    "Add a rule such as {success: 99.9%}."};
inline constexpr Wording kClientsTooFew{
    Code::kClientLimit,
    "The limit was the {} of load.clients: {} of the arrivals waited for a free client, although "
    "the server had spare capacity.",
    "Leave the key out (--set load.clients=null), and clients are added as needed."};
inline constexpr Wording kClientsAtCap{
    Code::kClientLimit,
    "The {} of load.max_clients were all busy, and {} of the arrivals waited for a free client.",
    "If the server can take more at once, raise load.max_clients."};
inline constexpr Wording kBacklogGrowing{
    Code::kBacklogGrowing,
    "The server cannot sustain this load: a backlog grew through the window, and the mean latency "
    "rose from {} to {}."};
inline constexpr Wording kBacklogDropped{
    Code::kBacklogGrowing,
    "The server cannot sustain this load: {} of the requests waited a whole timeout in the "
    "backlog, and were never sent."};
inline constexpr Wording kClientsStarved{Code::kClientsStarved,
                                         "{} of {} clients starved: they got no reply in time "
                                         "during the whole window, while the others were served.",
                                         "Look at the server's limit on connections or workers."};
inline constexpr Wording kHiddenPauses{
    Code::kHiddenPauses,
    "The closed loop hides pauses (coordinated omission): the server answered nothing for up to {} "
    "at a time, and {} of "
    "an open loop's requests would meet such a pause. Its p{:.10g} would be at least {}, and not "
    "{}.",
    "Set load.rate to measure that."};
inline constexpr Wording kDisturbed{
    Code::kDisturbed, "The trial was disturbed: {} lost {} of a core to {}.",
    "Use a quieter machine, or give the server cores of its own. If that loss is part of what you "
    "measure, set load.max_disturbance to 100%."};
inline constexpr Wording kNothingDue{Code::kTooFewSamples, "No request was due in the window.",
                                     "Raise the load or load.duration."};
inline constexpr Wording kNoSamples{Code::kTooFewSamples, "{} has no samples.",
                                    "Raise the load or load.duration."};
inline constexpr Wording kThinPercentile{Code::kTooFewSamples,
                                         "{} has only {} samples, too few for that percentile.",
                                         "Raise load.duration."};
inline constexpr Wording kUnprovenPercentile{
    Code::kTooFewSamples, "{} needs at least {} samples to pass, and the trial has {}.",
    "Raise load.duration or the load."};
inline constexpr Wording kCountTooBrief{
    Code::kTooFewSamples, "The arrivals took only {}, which is too short to measure a throughput.",
    "Raise load.count."};
inline constexpr Wording kCountNotReached{Code::kStopped,
                                          "The load ended after {} of its {} arrivals."};
inline constexpr Wording kCountGivenUp{
    Code::kOutage, "Requests failed for so long that {} of the arrivals were never sent."};
inline constexpr Wording kStoppedEarly{Code::kStopped,
                                       "The trial ended before its measurement began."};
inline constexpr Wording kStoppedWithRequests{
    Code::kStopped, "The trial was stopped while {} requests were still open."};
inline constexpr Wording kEndedWhileThinking{
    Code::kStopped, "The trial ended while {} operations with think times were under way.",
    "Unless it was stopped, set load.cooldown to the length of the longest one."};
inline constexpr Wording kRateMissed{
    Code::kRateMissed, "The rate was missed: {} of the offered load was served in time."};
inline constexpr Wording kUnevenArrivals{
    Code::kUnevenArrivals, "The arrivals are uneven: this window had {} per second, not {}.",
    "Raise load.duration to average that out."};
inline constexpr Wording kConnectionsLost{
    Code::kConnectionsLost,
    "Connections lost, or closed after a failure: {}. Failed attempts to connect: {}."};
inline constexpr Wording kNotSteady{Code::kNotSteady,
                                    "The window was not steady: from its first third to its last, "
                                    "throughput moved by {} and mean latency by {}.",
                                    "Unless the server was overloaded, raise load.warmup."};
inline constexpr Wording kMetricNotSteady{
    Code::kNotSteady,
    "The window was not steady: from its first third to its last, {} moved from {} to {}.",
    "Raise load.warmup, or prepare the data first."};
inline constexpr Wording kUnevenStart{Code::kUnevenStart,
                                      "The start of {} may be off by up to {}: its clock could not "
                                      "be compared with rank 0's more exactly."};
inline constexpr Wording kPortsRunningOut{
    Code::kPortsRunningOut,
    "About {:.0f} connections a second were opened to a server, and a closed one may hold its port "
    "for a minute. From one address, the {} local ports last {:.0f} s at that pace.",
    "For a longer trial, keep connections open, add source addresses, or set "
    "net.ipv4.tcp_tw_reuse=1."};

}  // namespace wording
}  // namespace loadline
