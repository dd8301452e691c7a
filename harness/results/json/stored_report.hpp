#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/stats/histogram.hpp"
#include "harness/results/json/json.hpp"

namespace loadline {

/// A report that was read back.
struct StoredReport {
  std::string path;
  Json head;                 ///< All but the trials.
  std::vector<Json> trials;  ///< Without their timelines and histograms.

  [[nodiscard]] std::string kind() const { return head.at("kind"); }
  /// "64 clients" or "5,000 req/s".
  [[nodiscard]] std::string load_text(const Json& trial) const;
  /// The trial that the answer rests on: a run's own, or a search's last pass at its peak.
  [[nodiscard]] std::optional<std::size_t> deciding_trial() const;
};

/// Whether the file starts as JSON does.
bool looks_like_report(const std::string& path);

/// `on_trial` sees each trial whole, one at a time. Throws InputError.
StoredReport read_report(const std::string& path,
                         const std::function<void(const Json&)>& on_trial = {});

/// Takes out what StoredReport does not keep.
Json without_bulk(Json trial);

/// Runs `work` on the named reports, and blames them for any field that is missing or of another
/// type.
void blaming_reports(const std::string& names, const std::function<void()>& work);

/// A trial's load: its rate, or else its clients.
double load_of(const Json& trial);

/// The latencies of a whole trial's operation, or of all for "". Each is the middle of its bucket,
/// in nanoseconds, with its count; in rising order.
using Latencies = std::vector<std::pair<double, std::uint64_t>>;
Latencies latencies_of(const Json& trial, const std::string& operation);

}  // namespace loadline
