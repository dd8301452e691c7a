#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "harness/system/monitor/process_reader.hpp"
#include "harness/system/services/event_spec.hpp"
#include "harness/system/services/process.hpp"
#include "harness/system/services/service_spec.hpp"

namespace loadline {

/// What services have counted.
struct Tallies {
  std::map<std::pair<std::string, std::string>, double> counts;  ///< By service and name.
  std::vector<std::string> warnings;                             ///< Of what was left out.
};

/// The running services of a spec. They stop when this goes, or when the program does.
class Services {
 public:
  /// Starts them in order, each once the one before is ready. Throws MeasureError or Interrupted.
  Services(std::vector<ServiceSpec> specs, Placeholders placeholders,
           const std::vector<int>& default_cpus);
  Services(const Services&) = delete;
  Services& operator=(const Services&) = delete;
  ~Services();

  /// Of each instance of the services with these names.
  [[nodiscard]] std::vector<ServerName> addresses_of(
      const std::vector<std::string>& services) const;
  /// With every instance's port.
  [[nodiscard]] const Placeholders& placeholders() const { return placeholders_; }
  [[nodiscard]] std::vector<WatchedProcess> processes() const;
  // These three run each service's command of that name, and throw MeasureError. The first two
  // return whether there was any.
  bool take_snapshots() { return run_all(&ServiceSpec::snapshot_command, "take a snapshot of"); }
  bool reset() { return run_all(&ServiceSpec::reset_command, "reset"); }
  /// Without the services that an event has ended, whose counts no longer add up.
  Tallies tallies();
  /// A sentence for each service that has ended by itself, with its output.
  std::vector<std::string> dead_services();

  /// For an event; it does not wait. `number` is as in EventSpec::instances.
  void act_on(std::size_t number, EventSpec::Action action);
  void resume_all();
  /// Starts what events have ended, and waits until all is ready. Returns the services that have
  /// been started anew since the last call, and have no snapshot. Throws MeasureError or
  /// Interrupted.
  std::vector<std::string> undo_events();

 private:
  struct Instance {
    Instance(const ServiceSpec& service, Placeholders values, ServerName where,
             const Launch& launch)
        : spec(service),
          placeholders(std::move(values)),
          address(std::move(where)),
          folder(launch.folder),
          process(launch) {}

    /// Returns what went wrong, if anything did.
    [[nodiscard]] std::optional<std::string> run(const std::vector<Node>& command,
                                                 Nanos deadline) const;

    const ServiceSpec& spec;
    Placeholders placeholders;
    ServerName address;
    std::filesystem::path folder;
    Process process;
    bool is_paused = false;
    bool is_ended_by_event = false;
    bool has_lost_its_data = false;
  };

  void start(const ServiceSpec& spec, std::uint32_t index, const std::vector<int>& cpus);
  static void wait_until_ready(Instance& instance);
  bool run_all(std::vector<Node> ServiceSpec::* command, const char* purpose);
  static std::optional<std::string> exit_description(Instance& instance);

  std::vector<ServiceSpec> specs_;
  Placeholders placeholders_;
  std::deque<Process> setups_;  ///< Ended, but each removes its service's folder when it goes.
  std::deque<Instance> instances_;
};

}  // namespace loadline
