#pragma once

#include "core/plugin/inspection.hpp"
#include "core/plugin/library.hpp"
#include "core/plugin/setup.hpp"

namespace loadline {

/// A plugin, set up from a spec's `workload`.
class Workload {
 public:
  /// Adds the plugin's defaults to `options`. Throws InputError if the plugin refuses them.
  Workload(PluginLibrary library, Node& options, std::uint32_t server_count, Nanos load_timeout);
  Workload(const Workload&) = delete;
  Workload& operator=(const Workload&) = delete;
  ~Workload() { plugin().workload_destroy(state_); }

  [[nodiscard]] const PluginLibrary& library() const { return library_; }
  [[nodiscard]] const ll_plugin& plugin() const { return library_.table(); }
  [[nodiscard]] const void* state() const { return state_; }
  [[nodiscard]] const Figures& figures() const { return setup_.figures; }
  [[nodiscard]] const Traits& traits() const { return setup_.traits; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return setup_.warnings; }
  [[nodiscard]] const std::map<std::string, std::string>& input_paths() const {
    return setup_.input_paths;
  }

  /// Whether the plugin says when each arrival of an open loop comes.
  [[nodiscard]] bool times_arrivals() const {
    return traits().own_rate > 0 && plugin().next_arrival != nullptr;
  }

  /// Lets the plugin look around. No worker may be running.
  void inspect(Inspection& inspection, ll_moment moment) const {
    if (plugin().inspect != nullptr) plugin().inspect(state_, &inspection, moment);
  }

 private:
  PluginLibrary library_;
  Setup setup_;
  void* state_ = nullptr;
};

}  // namespace loadline
