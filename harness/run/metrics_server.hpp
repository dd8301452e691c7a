#pragma once

#include <memory>
#include <string>

#include "core/stats/measurements.hpp"

namespace prometheus {
class Exposer;
}  // namespace prometheus

namespace loadline {

/// Serves running totals at /metrics in Prometheus's text format, from threads of its own.
class MetricsServer {
 public:
  /// `address` is as --metrics takes it. Throws InputError, also if the port is taken.
  explicit MetricsServer(const std::string& address);
  MetricsServer(const MetricsServer&) = delete;
  MetricsServer& operator=(const MetricsServer&) = delete;
  ~MetricsServer();

  /// An operation that is new starts at zero.
  void add(const std::string& operation, const Counts& counts, const BatchHistogram& latency);
  void set_trial(std::uint64_t number, double seconds_into_window);

 private:
  class Totals;

  std::shared_ptr<Totals> totals_;
  std::unique_ptr<prometheus::Exposer> exposer_;
};

}  // namespace loadline
