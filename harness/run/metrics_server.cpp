#include "harness/run/metrics_server.hpp"

#include <prometheus/collectable.h>
#include <prometheus/exposer.h>
#include <prometheus/metric_family.h>

#include <cerrno>
#include <cstring>
#include <map>
#include <mutex>

#include "core/base/errors.hpp"
#include "core/io/address.hpp"
#include "harness/results/json/json.hpp"

namespace loadline {
namespace {

using prometheus::ClientMetric;
using prometheus::MetricFamily;
using prometheus::MetricType;

/// In seconds.
constexpr std::array kLatencyBounds{25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 1e-3, 2.5e-3,
                                    5e-3,  0.01,  0.025,  0.05,   0.1,    0.25, 0.5,
                                    1.0,   2.5,   5.0,    10.0,   30.0,   60.0};

/// In numbers, as the library takes it. The library would not say why it cannot listen.
std::string listening_address(const std::string& given) {
  const bool is_port = given.find_first_not_of("0123456789") == std::string::npos;
  const std::optional<ServerName> name =
      parse_server_name(is_port ? "127.0.0.1:" + given : given, 0);
  if (!name || name->is_unix())
    throw InputError("--metrics {}: write a port from 1 to 65535, or HOST:PORT.", given);
  std::string cause;
  try {
    const Address address = resolve(*name).front();
    const Descriptor probe(socket(address.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    set_option(probe, SOL_SOCKET, SO_REUSEADDR, 1);
    if (probe.is_open() && bind(probe.get(), address.get(), address.length) == 0)
      return ServerName{address.host_text(), name->port}.text();
    cause = std::strerror(errno);
  } catch (const std::runtime_error& error) {
    cause = error.what();
  }
  throw InputError("--metrics {}: cannot listen on {}: {}. Name a free port of this machine.",
                   given, name->text(), cause);
}

ClientMetric histogram_of(const std::string& operation, const BatchHistogram& latency) {
  ClientMetric metric{.label = {{"operation", operation}}};
  metric.histogram.sample_count = latency.count();
  metric.histogram.sample_sum = latency.sum() / kSecond;
  for (const double bound : kLatencyBounds)
    metric.histogram.bucket.push_back(
        {static_cast<std::uint64_t>(latency.count_up_to(std::llround(bound * kSecond))), bound});
  return metric;
}

MetricFamily gauge(const char* name, const char* help, double value) {
  return {name, help, MetricType::Gauge, {{.gauge = {value}}}};
}

}  // namespace

class MetricsServer::Totals : public prometheus::Collectable {
 public:
  struct Operation {
    Counts counts;
    BatchHistogram latency;
  };

  std::vector<MetricFamily> Collect() const override {
    MetricFamily scheduled{"loadline_scheduled_requests_total",
                           "Requests that came due in a window.",
                           MetricType::Counter,
                           {}};
    MetricFamily requests{"loadline_requests_total",
                          "Requests of a window that have ended, by how they did.",
                          MetricType::Counter,
                          {}};
    MetricFamily latency{"loadline_request_duration_seconds",
                         "Latency from when a request was due. Errors are left out.",
                         MetricType::Histogram,
                         {}};
    const std::scoped_lock lock(mutex);
    for (const auto& [given, operation] : operations) {
      // By way of JSON, which masks secrets and mends what is not UTF-8.
      const std::string name = text_in(Json::parse(one_line(given)));
      const Counts counts = operation.counts.reported();
      scheduled.metric.push_back({.label = {{"operation", name}},
                                  .counter = {static_cast<double>(operation.counts.scheduled)}});
      for (const auto& [outcome, count] : {std::pair{"ok", counts.ok},
                                           {"error", counts.errors},
                                           {"timeout", counts.timeouts},
                                           {"unsent", counts.unsent}})
        requests.metric.push_back({.label = {{"operation", name}, {"outcome", outcome}},
                                   .counter = {static_cast<double>(count)}});
      latency.metric.push_back(histogram_of(name, operation.latency));
    }
    return {scheduled, requests, latency,
            gauge("loadline_trial", "How many trials have begun.", static_cast<double>(trial)),
            gauge("loadline_window_elapsed_seconds",
                  "How much of the present trial's window is counted.", elapsed)};
  }

  mutable std::mutex mutex;
  std::map<std::string, Operation> operations;
  std::uint64_t trial = 0;
  double elapsed = 0;
};

MetricsServer::MetricsServer(const std::string& address) : totals_(std::make_shared<Totals>()) {
  const std::string place = listening_address(address);
  try {
    // A reader that says nothing holds one of the threads until its request times out.
    exposer_ = std::make_unique<prometheus::Exposer>(std::vector<std::string>{
        "listening_ports", place, "num_threads", "8", "request_timeout_ms", "2000"});
  } catch (const std::runtime_error&) {
    throw InputError("--metrics {}: cannot listen on {}. Name a free port of this machine.",
                     address, place);
  }
  exposer_->RegisterCollectable(totals_);
}

MetricsServer::~MetricsServer() = default;

void MetricsServer::add(const std::string& operation, const Counts& counts,
                        const BatchHistogram& latency) {
  const std::scoped_lock lock(totals_->mutex);
  Totals::Operation& total = totals_->operations[operation];
  total.counts.merge(counts);
  total.latency.merge(latency);
}

void MetricsServer::set_trial(std::uint64_t number, double seconds_into_window) {
  const std::scoped_lock lock(totals_->mutex);
  totals_->trial = number;
  totals_->elapsed = seconds_into_window;
}

}  // namespace loadline
