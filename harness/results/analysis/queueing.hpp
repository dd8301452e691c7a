#pragma once

#include <cstdint>
#include <optional>
#include <vector>

// Models of queues. Times are in seconds, and rates are per second.
namespace loadline {

struct OpenQueue {
  double chance_of_waiting = 0;
  double in_queue = 0;
  double in_system = 0;
  double wait = 0;
  double response = 0;
};

/// M/M/m. Nothing if the queue is unstable.
std::optional<OpenQueue> solve_open_queue(double arrival_rate, double service_time,
                                          std::uint64_t servers);

struct Station {
  double service_time = 0;  ///< For each request, over all its visits.
  std::uint64_t servers = 1;

  [[nodiscard]] double utilisation(double throughput) const {
    return throughput * service_time / static_cast<double>(servers);
  }
};

/// The throughput of a closed network with 0, 1, ... `clients` clients, each of whom also spends
/// `delay` where nobody queues. Something takes time.
std::vector<double> solve_closed_network(const std::vector<Station>& stations, double delay,
                                         std::uint64_t clients);

/// How many clients with no think time keep a link full. `capacity` is in bytes a second.
inline double clients_to_fill(double round_trip, double capacity, double bytes_each) {
  return round_trip * capacity / bytes_each;
}

/// The interactive law.
inline double response_by_law(double clients, double throughput, double think_time) {
  return clients / throughput - think_time;
}

}  // namespace loadline
