#pragma once

#include "harness/results/json/json.hpp"
#include "harness/results/model/document.hpp"

namespace loadline {

/// What `run` ends with: the operations, the QoS, the plugin's figures, and remarks.
Document trial_summary(const Report& report, const TrialResult& trial);
/// That, with the verdict and the tables of detail.
Document trial_details(const Report& report, const TrialResult& trial);
/// The latencies' distribution and the timelines.
Document trial_charts(const TrialResult& trial);

/// Keeps at most `most` of each line's points: the lowest and the highest of each stretch.
void thin_out(Document& document, std::size_t most);

/// What `search` ends with: the loads around the answer, and remarks.
Document search_summary(const Report& report);
/// What a report says as a whole, below its answer.
Document overview_of(const Report& report);
/// The spec and the machine.
Document provenance_of(const Report& report);

}  // namespace loadline
