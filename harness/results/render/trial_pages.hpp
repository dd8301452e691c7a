#pragma once

#include "harness/results/json/stored_report.hpp"
#include "harness/results/model/document.hpp"

namespace loadline {

/// The verdict, the QoS, the operations and the machine. `trial` may be without its bulk.
Document trial_tables(const Json& trial);

/// The latencies' distribution and the timelines of a whole trial.
Document trial_charts(const Json& trial);

/// Keeps at most `most` of each line's points: the lowest and the highest of each stretch.
void thin_out(Document& document, std::size_t most);

/// What a report says as a whole, below its answer.
Document overview_of(const StoredReport& report);
/// The spec and the machine.
Document provenance_of(const StoredReport& report);

}  // namespace loadline
