#pragma once

#include "harness/results/model/report.hpp"

// Results as plain words, for the terminal and the report alike.

namespace loadline {

/// "a, b and c"
std::string join_in_words(const std::vector<std::string>& texts);
/// "-" if it is unknown.
std::string describe_figure(double value, Unit unit);
/// The figure that a rule was judged on, or one end of its interval.
std::string describe_observed(const QosResult& rule, double value);
/// Its 95% interval: "1 ms to 2 ms", "at least 1 ms", or "" if nothing is known.
std::string describe_interval(const QosResult& rule);
/// "2.1 s", "at once" or "not in the window".
std::string describe_recovery(const RecoveryResult& recovery);

// The one sentence that answers a run, a search, a sweep or a `versus`. `qos` has the rules in
// words.
std::string trial_sentence(const Report& report, const TrialResult& trial, const std::string& qos);
/// `from` is the search's lightest load.
std::string peak_sentence(const Report& report, const PeakResult& peak, double from,
                          const std::string& qos);
std::string sweep_sentence(const Report& report);
std::string versus_sentence(const ComparisonResult& comparison);

std::string note_sentence(Peak::Note note);

/// For the progress of a search.
std::string trial_line(const Report& report, const TrialResult& trial);

}  // namespace loadline
