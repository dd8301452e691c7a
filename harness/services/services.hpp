#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "core/io/address.hpp"
#include "harness/services/process.hpp"
#include "harness/services/service_spec.hpp"

namespace loadline {

/// The running services of a spec. They stop when this goes, or when the program does.
class Services {
 public:
  /// Starts them in order, each once the one before is ready. `specs` outlives this. Throws
  /// MeasureError or Interrupted.
  Services(const std::vector<ServiceSpec>& specs, Placeholders placeholders,
           const std::vector<int>& default_cpus);
  Services(const Services&) = delete;
  Services& operator=(const Services&) = delete;
  ~Services();

  /// Where the load goes.
  [[nodiscard]] std::vector<ServerName> targets() const;
  /// Runs the reset commands, and returns whether there were any. Throws MeasureError.
  bool reset();
  /// A sentence for each service that has ended, with its last output.
  std::vector<std::string> casualties();

 private:
  struct Instance {
    Instance(const ServiceSpec& service, Placeholders values, ServerName where,
             const Launch& launch)
        : spec(service),
          placeholders(std::move(values)),
          address(std::move(where)),
          folder(launch.folder),
          process(launch) {}

    const ServiceSpec& spec;
    Placeholders placeholders;
    ServerName address;
    std::filesystem::path folder;
    Process process;
  };

  void start(const ServiceSpec& spec, std::uint32_t index, const std::vector<int>& cpus);
  static void wait_until_ready(Instance& instance);
  static std::optional<std::string> run_command(const Instance& instance,
                                                const std::vector<Node>& command, Nanos deadline);
  static std::optional<std::string> obituary(Instance& instance);

  Placeholders placeholders_;
  std::deque<Instance> instances_;
};

}  // namespace loadline
