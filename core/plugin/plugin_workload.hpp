#pragma once

#include "core/plugin/inspection.hpp"
#include "core/plugin/library.hpp"
#include "core/plugin/setup.hpp"

namespace loadline {

/// Sets a plugin up from a spec's `workload`, and owns its state.
class PluginWorkload : public Workload {
 public:
  /// Adds the plugin's defaults to `options`. Throws InputError if the plugin refuses them.
  PluginWorkload(const PluginLibrary& library, Node& options, std::uint32_t server_count,
                 Nanos load_timeout);
  PluginWorkload(const PluginWorkload&) = delete;
  PluginWorkload& operator=(const PluginWorkload&) = delete;
  ~PluginWorkload() { plugin.workload_destroy(state); }

  [[nodiscard]] const PluginLibrary& library() const { return library_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return setup_.warnings; }
  [[nodiscard]] const std::map<std::string, std::string>& input_paths() const {
    return setup_.input_paths;
  }

  /// Unlike the other traits, the plugin may declare it again once it has seen the servers.
  [[nodiscard]] Nanos mean_activity_time() const { return setup_.traits.mean_activity_time; }

  /// Lets the plugin look around. No worker may be running.
  void inspect(Inspection& inspection, ll_moment moment) const {
    if (plugin.inspect != nullptr) plugin.inspect(state, &inspection, moment);
  }

 private:
  PluginLibrary library_;
  Setup setup_;
};

}  // namespace loadline
