#include "core/verdict/trial_warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"

namespace loadline {

std::vector<std::string> warnings_about(const Measurements& measurements,
                                        const std::vector<RuleResult>& rules,
                                        std::optional<double> rate) {
  std::vector<std::string> warnings;
  const Counts counts = measurements.total_counts();
  for (const RuleResult& rule : rules) {
    if (rule.enough_samples || rule.samples == 0 || counts.ok == 0) continue;
    warnings.push_back(
        fmt::format("{} rests on {} samples, too few for that percentile. Raise load.duration.",
                    rule.text, count_text(rule.samples)));
  }
  const double served = share_of(measurements.completed, counts.scheduled);
  if (rate && served < 0.95 && counts.scheduled >= 100) {
    warnings.push_back(fmt::format(
        "The rate was missed: {} of the offered load was served in time.", percent_text(served)));
  }
  const double expected = rate.value_or(0) * to_seconds(measurements.window);
  const auto arrived = static_cast<double>(measurements.arrivals);
  if (std::abs(arrived - expected) > std::max(0.03 * expected, 4 * std::sqrt(expected) + 1) &&
      rate) {
    warnings.push_back(fmt::format(
        "The arrivals are uneven: this window had {} a second, not {}. A longer one evens that "
        "out.",
        format_number(arrived / to_seconds(measurements.window)), format_number(*rate)));
  }
  const double waited =
      std::min(1.0, share_of(measurements.waited_for_client, measurements.arrivals));
  if (waited > 0.01 && counts.ok > 0) {
    warnings.push_back(fmt::format(
        "{} of the arrivals found every client busy, and their wait counts against the server. If "
        "the server had room, raise load.clients.",
        percent_text(waited)));
  }
  ErrorCauses causes;
  for (const OperationMeasurements& operation : measurements.operations) {
    causes.merge(operation.causes);
  }
  std::ranges::sort(causes.entries, std::greater{}, &ErrorCauses::Entry::count);
  causes.entries.resize(std::min<std::size_t>(causes.entries.size(), 3));
  for (const ErrorCauses::Entry& entry : causes.entries) {
    warnings.push_back(fmt::format("{} failed with: {}", count_text(entry.count),
                                   printable(entry.cause, kMaxCauseLength)));
  }
  if (measurements.connections_lost + measurements.connects_failed > 0) {
    warnings.push_back(fmt::format(
        "Connections lost, or closed after a failure: {}. Failed attempts to connect: {}.",
        count_text(measurements.connections_lost), count_text(measurements.connects_failed)));
  }
  return warnings;
}

}  // namespace loadline
