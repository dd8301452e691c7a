#include "harness/results/analysis/inside_models.hpp"

#include <algorithm>

namespace loadline {

InsideModels model_insides(const std::vector<ServiceInside>& services,
                           std::optional<std::uint64_t> clients) {
  double throughput = 0;
  for (const ServiceInside& service : services) throughput += service.throughput;
  InsideModels models{.mm1 = 0, .mmm = 0};
  std::vector<Station> stations;
  for (const ServiceInside& service : services) {
    const double share = service.throughput / throughput;
    const auto add = [&](std::optional<double>& mean, const std::optional<OpenQueue>& queue) {
      mean = mean && queue ? std::optional(*mean + share * queue->response) : std::nullopt;
    };
    // Service times come from the utilisation law.
    const auto& fullest =
        *std::ranges::max_element(service.parts, {}, &ServiceInside::Part::utilisation);
    const double one_fast_server = fullest.utilisation / service.throughput;
    add(models.mm1, solve_open_queue(service.throughput, one_fast_server, 1));
    add(models.mmm,
        solve_open_queue(service.throughput, one_fast_server * static_cast<double>(fullest.servers),
                         fullest.servers));
    models.measured += share * service.response;
    if (fullest.utilisation > models.fullest.utilisation) models.fullest = fullest;
    for (const ServiceInside::Part& part : service.parts)
      stations.push_back(
          {part.utilisation * static_cast<double>(part.servers) / throughput, part.servers});
  }
  if (!clients) return models;
  const auto population = static_cast<double>(*clients);
  const double outside = std::max(0.0, population / throughput - models.measured);
  models.network_throughput = solve_closed_network(stations, outside, *clients).back();
  models.network = response_by_law(population, *models.network_throughput, outside);
  return models;
}

}  // namespace loadline
