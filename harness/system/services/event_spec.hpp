#pragma once

#include "core/base/names.hpp"
#include "harness/system/services/service_spec.hpp"

namespace loadline {

/// One entry of a spec's `events`.
struct EventSpec {
  enum class Action : std::uint8_t { kKill, kStop, kStart, kRestart, kPause, kResume, kRun };

  Nanos at = 0;  ///< From the window's start.
  Action action = Action::kRun;
  std::vector<std::size_t> instances{};  ///< Counted through all services, in their order.
  std::vector<Node> command{};           ///< It still holds its ${placeholders}.
  std::string text{};                    ///< As in "kill cache.1".
};
LOADLINE_NAMES(EventSpec::Action, "kill", "stop", "start", "restart", "pause", "resume", "run")

/// In the order of their times. `services` are those that will start. Throws InputError, also for
/// an event that the ones before it make impossible.
std::vector<EventSpec> read_events(const Node& events, const std::vector<ServiceSpec>& services,
                                   Nanos window, Placeholders placeholders);

}  // namespace loadline
