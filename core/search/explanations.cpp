#include "core/search/explanations.hpp"

#include "core/search/paired_comparison.hpp"
#include "core/search/peak.hpp"
#include "core/search/search_step.hpp"

namespace loadline {
namespace {

constexpr auto kPeakExplanations = std::to_array<Explanation>({
    {Peak::Outcome::kFound,
     "The search found the peak: the highest load at which the server met its QoS. The two numbers "
     "beside it are a 95% confidence interval. The exit code is 0.",
     "Quote the peak with its interval and its QoS. To compare two servers or settings, use "
     "`loadline versus`."},
    {Peak::Outcome::kAboveRange,
     "The server met its QoS at the top of the search's range, so its peak is higher. The exit "
     "code is 0.",
     "Raise `search.to`."},
    {Peak::Outcome::kNonePasses,
     "The server failed at every load that was tried. The exit code is 1.",
     "Use `loadline run` at a low load to see why. Then fix the errors, lower `search.from`, or "
     "loosen the QoS."},
    {Peak::Outcome::kGeneratorLimited,
     "The load generator, or `load.max_clients`, reached its limit before the server did. The load "
     "that is given is only a lower bound for the peak. The exit code is 3.",
     "Raise `load.threads`, give the generator cores that the server does not use, or add machines "
     "with `mpirun`. If the clients were the limit, raise `load.max_clients`."},
    {Peak::Outcome::kUnstable,
     "The server's capacity changed too much during the search to give one figure, or other "
     "programs kept taking its CPU time. The interval is the range that was seen. The exit code is "
     "3.",
     "Use a quieter machine, or a longer `load.duration`. If the server slows down over time, look "
     "for growing data or a leak."},
    {Peak::Outcome::kIncomplete,
     "The search ended without an answer. It was interrupted, lost its server, used up "
     "`search.budget`, or could not get enough samples. The exit code is 3, or 130 after an "
     "interrupt.",
     "Fix the cause that it names. The same command with `--resume` continues from its report, and "
     "may raise `search.budget`."},
});
static_assert(explains_each_once<Peak::Outcome>(kPeakExplanations));

constexpr auto kPurposeExplanations = std::to_array<Explanation>({
    {SearchStep::Purpose::kBracket,
     "A trial that raises the load, to find one that the server fails.", ""},
    {SearchStep::Purpose::kBisect,
     "A trial between the highest load that passed and the next one that did not.", ""},
    {SearchStep::Purpose::kRepeat,
     "A further trial at a load whose result was close, disturbed or decisive.", ""},
    {SearchStep::Purpose::kRevisit,
     "A later trial near or above the peak, which narrows its interval and shows drift.", ""},
    {SearchStep::Purpose::kConfirm, "A last trial at the peak, which must pass again.", ""},
    {SearchStep::Purpose::kControl,
     "A trial at a load that passed before, to check that the server has recovered from an "
     "overload.",
     ""},
    {SearchStep::Purpose::kRecovery,
     "With `search.recovery`: a trial that overloads the server, holds a lower load, and then "
     "tests whether it has recovered.",
     ""},
});
static_assert(explains_each_once<SearchStep::Purpose>(kPurposeExplanations));

constexpr auto kVersusExplanations = std::to_array<Explanation>({
    {PairedComparison::Outcome::kBetter,
     "At 95% confidence, B is better than A in some figure. It moved by more than the tolerance, "
     "and no other figure appears to be worse. The exit code is 0.",
     "Read the table of changes for the size of the gain."},
    {PairedComparison::Outcome::kWorse,
     "At 95% confidence, B is worse than A in some figure, which moved by more than the tolerance. "
     "The exit code is 1.",
     "Read the table of changes for the figure. If a loss of that size is acceptable, raise "
     "`--tolerance`."},
    {PairedComparison::Outcome::kSame,
     "At 95% confidence, every figure of B is within the tolerance of A's. The exit code is 0.",
     "To look for a smaller change, lower `--tolerance`."},
    {PairedComparison::Outcome::kUndecided,
     "The time ran out before the trials could show either a difference or that there is none, or "
     "most pairs of trials could not be measured. The exit code is 3.",
     "Raise `--budget` or `--tolerance`, or use a quieter machine. On a shared machine, let a CI "
     "job fail on exit code 1 alone."},
});
static_assert(explains_each_once<PairedComparison::Outcome>(kVersusExplanations));

}  // namespace

std::span<const Explanation> peak_explanations() { return kPeakExplanations; }

std::span<const Explanation> purpose_explanations() { return kPurposeExplanations; }

std::span<const Explanation> versus_explanations() { return kVersusExplanations; }

}  // namespace loadline
