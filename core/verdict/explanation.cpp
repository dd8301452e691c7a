#include "core/verdict/explanation.hpp"

namespace loadline {
namespace {

constexpr auto kVerdictExplanations = std::to_array<Explanation>({
    {Verdict::kPass,
     "The server met every QoS rule, even with the load generator's own delay counted in, and it "
     "kept up with the load.",
     "Read the notes, if there are any. To find how much more it can carry, use `loadline "
     "search`."},
    {Verdict::kFail,
     "The server missed a QoS rule even with the load generator's own delay taken out, or it "
     "failed in another way, such as an outage or a growing backlog.",
     "Read the findings whose effect is `fail`. In a search, failures above the peak are "
     "expected."},
    {Verdict::kInvalid,
     "The trial cannot show whether the server meets its QoS. The load generator was the limit, "
     "other programs disturbed the server, or there were too few samples.",
     "Do not use its figures. Follow the advice of the findings whose effect is `invalid`, and run "
     "it again."},
});
static_assert(explains_each_once<Verdict>(kVerdictExplanations));

constexpr auto kFindingExplanations = std::to_array<Explanation>({
    // The server.
    {FindingCode::kQosMissed,
     "A QoS rule was missed, and the load generator's own delay does not explain that. Errors, "
     "timeouts and unsent requests miss every latency limit.",
     "Lower the load or speed up the server; the report names the bottleneck if it can. If many "
     "requests failed, fix their cause first."},
    {FindingCode::kOutage,
     "The server was unavailable. No request succeeded, or every request to one server failed for "
     "1% of the measured time, or long pauses took 5% of it, or some clients could not keep a "
     "connection. In an open loop with a rule on latency or success, that rule judges a partial "
     "outage instead.",
     "Check the server's address, its log and its connection limit. If an event or a spike is "
     "meant to cause the outage, add a rule such as `{recovers_within: 5s}`."},
    {FindingCode::kFailedChecks,
     "Requests ended in errors, such as a 404 or a reply that failed a check. It is a note for "
     "each of the three most frequent errors. It fails the trial in place of `outage` if most "
     "failures were wrong replies.",
     "Read the error in the finding. For HTTP, `loadline run --trace` shows one client's requests "
     "and replies."},
    {FindingCode::kTlsFailed,
     "Most failures were TLS handshakes, as with an untrusted certificate. If no request "
     "succeeded, the trial is invalid and a search ends.",
     "Name the certificate's authority in `workload.tls.ca_file`, or its host name in "
     "`workload.tls.server_name`. For a test server, `workload.tls.verify: false` (`-k` with a "
     "URL) skips the check."},
    {FindingCode::kBacklogGrowing,
     "Requests arrived faster than the server answered them. The mean latency rose through the "
     "whole measurement, or over 5% of the requests were never sent. This fails an open loop even "
     "if it meets every rule, because a longer trial would not.",
     "Lower the rate. `loadline search` finds the highest rate that the server can sustain."},
    {FindingCode::kClientsStarved,
     "Some clients got no answer in time during the whole measurement, while others were served. "
     "Such clients send too few requests to move a percentile, so this fails the trial by itself.",
     "Raise the server's limit on connections or workers, or use fewer clients."},
    {FindingCode::kHiddenPauses,
     "The server paused, and the clients of a closed loop waited and sent nothing meanwhile. The "
     "percentiles are therefore less than half of what independent users would see. This is known "
     "as coordinated omission.",
     "Set `load.rate` (`--rate`), so that requests keep arriving during a pause."},
    {FindingCode::kRateMissed,
     "Under 95% of the scheduled requests were answered during the measurement.",
     "Quote the throughput, not the offered rate. The other findings say whether the server or the "
     "load generator fell behind."},
    {FindingCode::kNotSteady,
     "From the first third of the measurement to the last, throughput changed by over 10%, mean "
     "latency changed by over 25%, or a ratio such as the hit ratio was still moving.",
     "Raise `load.warmup`, or preload the data. If latency rose, the server may be overloaded."},
    {FindingCode::kConnectionsLost,
     "Connections broke, were closed after a failed request, or could not be opened. Loadline "
     "opens them again when it needs them.",
     "Check the server's log, its connection limit and its idle timeout."},
    {FindingCode::kServiceEnded, "A server that Loadline started has exited.",
     "Read its last output in the finding. `loadline serve SPEC` starts it without load."},
    // The load generator and its machine.
    {FindingCode::kGeneratorDelay,
     "The load generator was late. One of its threads did not run for 5% of the measured time, or "
     "it dropped requests, or a rule was missed only because of its delay.",
     "Give it idle cores of its own (`load.cpus`), more `load.threads`, or more machines. For a "
     "smoke test on a shared machine, `--allow-noise` turns its stalls into notes."},
    {FindingCode::kGeneratorSaturated,
     "A thread of the load generator was busy 90% of the time, and its clients waited longer for "
     "it than for the server. The server may be able to carry more than was measured.",
     "Raise `load.threads` (`--threads`), give the generator cores that the server does not use, "
     "or add machines with `mpirun`."},
    {FindingCode::kOutOfResources,
     "The load generator ran out of file descriptors, local ports or socket memory, or could not "
     "use a source address.",
     "Raise the limit that the finding names, or use fewer clients. `loadline doctor` checks these "
     "limits."},
    {FindingCode::kPortsRunningOut,
     "Connections were opened so fast that a longer trial would use up the local ports. A closed "
     "connection can hold its port for a minute.",
     "Keep connections open, add source addresses, or set `net.ipv4.tcp_tw_reuse=1`."},
    {FindingCode::kClientLimit,
     "Requests had to wait for a free client, so the number of clients limited the load. The "
     "server may be able to carry more.",
     "With a rate, leave `load.clients` out, so that clients are added as needed. If "
     "`load.max_clients` was reached, raise it."},
    {FindingCode::kDisturbed,
     "The server lost CPU time to other programs, to the hypervisor or to a CPU quota: at least "
     "`load.max_disturbance` of a core, or half as much under a latency limit below 20 ms. If that "
     "could explain a miss, the trial is invalid, and a search repeats it.",
     "Use a quieter machine, or give the server cores of its own. If the loss is part of what you "
     "measure, set `load.max_disturbance` to 100%."},
    {FindingCode::kUnevenStart,
     "Under `mpirun`, one process may have started over 5 ms apart from the others, because the "
     "messages that compare their clocks were slow.",
     "This matters only for short trials and stages. Lengthen them, or check the network and the "
     "load on that machine."},
    // The spec and the course of the trial.
    {FindingCode::kTooFewSamples,
     "There were too few requests to judge a rule. A percentile rule needs at least 59 samples to "
     "pass for p95, 299 for p99 and 2,995 for p99.9. A recovery rule needs load after the change.",
     "Raise `load.duration`, `load.count` or the load."},
    {FindingCode::kUnevenArrivals,
     "The number of arrivals was over 3% away from the rate, and further than Poisson arrivals "
     "would stray. Bursty `load.arrivals` cause this.",
     "Raise `load.duration`, so that the bursts average out."},
    {FindingCode::kStopped,
     "The trial ended before all of its load was sent or answered: it was interrupted, a rule with "
     "`abort` ended it too soon, or operations with think times were still under way.",
     "Run it again to its end. For long operations, set `load.cooldown` to the length of the "
     "longest."},
    {FindingCode::kEventFailed,
     "One of the spec's `events` could not be carried out, so the trial did not test what the spec "
     "describes.",
     "Read the error in the finding, and fix the event's command or service."},
    {FindingCode::kAborted, "The plugin could not go on, and ended the trial.",
     "Read the reason in the finding."},
    {FindingCode::kBadInput,
     "The plugin found a fault in one of your input files during the trial, and ended it. The exit "
     "code is 2.",
     "Fix the file that the finding names."},
    {FindingCode::kPluginWarning,
     "The plugin noticed something that may affect the result. It does not change the verdict.",
     "Read the finding, and decide whether the trial measured what you intended."},
});
static_assert(explains_each_once<FindingCode>(kFindingExplanations));

}  // namespace

std::span<const Explanation> verdict_explanations() { return kVerdictExplanations; }

std::span<const Explanation> finding_explanations() { return kFindingExplanations; }

}  // namespace loadline
