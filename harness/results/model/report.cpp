#include "harness/results/model/report.hpp"

namespace loadline {

void TrialResult::drop_series() {
  timeline = std::vector<TimelineResult>();
  for (auto& [name, phase] : phases) phase.histogram = std::vector<std::int64_t>();
  for (auto& [name, operation] : operations)
    operation.latency_histogram = std::vector<std::int64_t>();
  for (auto& [name, metric] : metrics) metric.timeline = std::vector<double>();
  for (ServerResult& server : servers) server.timeline = {};
  for (auto& [name, scenario] : scenarios) scenario.drop_series();
}

std::string load_text(const Load& load, const std::string& arrival_name) {
  if (load.scale) return "scale " + format_number(*load.scale);
  if (!load.text.empty()) return load.text;
  if (load.rate) return format_number(*load.rate) + " " + arrival_name + "/s";
  return count_text(load.clients) + (load.clients == 1 ? " client" : " clients");
}

std::string Report::load_text(const Load& load) const {
  return loadline::load_text(load, arrival_name);
}

std::optional<std::size_t> Report::deciding_trial() const {
  if (trials.empty() || kind == ReportKind::kSweep || kind == ReportKind::kVersus)
    return std::nullopt;
  for (std::size_t index = trials.size(); index-- > 0;) {
    if (trials[index].load.amount() == peak_load() && trials[index].verdict == Verdict::kPass &&
        trials[index].purpose != SearchStep::Purpose::kRecovery)
      return index;
  }
  return trials.size() - 1;
}

Latencies latencies_of(const TrialResult& trial, const std::string& operation) {
  Histogram all;
  for (const auto& [name, each] : trial.operations) {
    if (!operation.empty() && name != operation) continue;
    std::uint64_t bucket = 0;
    for (const std::int64_t run : each.latency_histogram) {
      if (run > 0 && bucket < Histogram::kBuckets)
        all.add_to_bucket(bucket, static_cast<std::uint64_t>(run));
      bucket += run < 0 ? 0 - static_cast<std::uint64_t>(run) : 1;
    }
  }
  Latencies latencies;
  all.for_each_bucket([&](std::size_t bucket, std::uint64_t count) {
    latencies.emplace_back((Histogram::lowest_in(bucket) + Histogram::lowest_in(bucket + 1)) / 2,
                           count);
  });
  return latencies;
}

}  // namespace loadline
