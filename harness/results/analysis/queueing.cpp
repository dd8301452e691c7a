#include "harness/results/analysis/queueing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/stats/erlang.hpp"

namespace loadline {
namespace {

constexpr double kLogOfZero = -std::numeric_limits<double>::infinity();

double log_of_sum(double one, double other) {
  const double larger = std::max(one, other);
  return larger == kLogOfZero ? larger
                              : larger + std::log1p(std::exp(std::min(one, other) - larger));
}

/// The logarithms of time^n / n!, for n below `count`.
std::vector<double> unqueued_weights(double time, std::size_t count) {
  std::vector<double> weights{0};
  while (weights.size() < count) {
    weights.push_back(weights.back() + std::log(time / static_cast<double>(weights.size())));
  }
  return weights;
}

/// The network's weights with one more station. Beyond its servers, a station's own weights fall by
/// a constant factor, so their sum is carried along.
std::vector<double> with_station(const std::vector<double>& network, const Station& station) {
  const std::size_t servers = std::min(station.servers, network.size());
  const std::vector<double> own = unqueued_weights(station.service_time, servers + 1);
  const double step = std::log(station.service_time / static_cast<double>(servers));
  std::vector<double> joined(network.size());
  double queued = kLogOfZero;
  for (std::size_t clients = 0; clients < network.size(); ++clients) {
    if (clients >= servers)
      queued = log_of_sum(own[servers] + network[clients - servers], step + queued);
    joined[clients] = queued;
    for (std::size_t here = 0; here < std::min(servers, clients + 1); ++here) {
      joined[clients] = log_of_sum(joined[clients], own[here] + network[clients - here]);
    }
  }
  return joined;
}

}  // namespace

std::optional<OpenQueue> solve_open_queue(double arrival_rate, double service_time,
                                          std::uint64_t servers) {
  const double offered = arrival_rate * service_time;
  const double intensity = offered / static_cast<double>(servers);
  if (intensity >= 1 - 1e-12) return std::nullopt;
  const double waiting = chance_of_waiting(offered, servers);
  const double wait = waiting * service_time / (static_cast<double>(servers) - offered);
  return OpenQueue{waiting, arrival_rate * wait, arrival_rate * wait + offered, wait,
                   wait + service_time};
}

// This is the solution of exact mean value analysis, reached through Buzen's convolution. The usual
// recursion subtracts nearly equal chances at a station with many servers, and drifts.
std::vector<double> solve_closed_network(const std::vector<Station>& stations, double delay,
                                         std::uint64_t clients) {
  std::vector<double> weights = unqueued_weights(delay, clients + 1);
  for (const Station& station : stations) weights = with_station(weights, station);
  std::vector<double> throughputs(clients + 1);
  for (std::size_t count = 1; count <= clients; ++count) {
    throughputs[count] = std::exp(weights[count - 1] - weights[count]);
  }
  return throughputs;
}

}  // namespace loadline
