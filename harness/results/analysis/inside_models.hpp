#pragma once

#include <string>

#include "harness/results/analysis/queueing.hpp"

// Queueing models that are fed from what services measured inside themselves. Times are in
// seconds.
namespace loadline {

struct ServiceInside {
  struct Part {
    std::string name;
    double utilisation = 0;
    std::uint64_t servers = 1;
  };
  double throughput = 0;
  double response = 0;
  std::vector<Part> parts;  ///< At least one.
};

/// Each is a mean response time inside the services, or nothing where the model has no answer.
struct InsideModels {
  double measured = 0;
  std::optional<double> mm1;
  std::optional<double> mmm;
  std::optional<double> network;
  std::optional<double> network_throughput;
  ServiceInside::Part fullest;
};

/// The services share the load side by side. The single queues stand for each one's fullest part,
/// and the network, which needs the `clients` of a closed loop, has all parts. Service times follow
/// from the utilisation law, and the network's delay is the clients' measured time outside.
InsideModels model_insides(const std::vector<ServiceInside>& services,
                           std::optional<std::uint64_t> clients);

}  // namespace loadline
