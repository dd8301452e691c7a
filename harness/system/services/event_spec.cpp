#include "harness/system/services/event_spec.hpp"

#include <fmt/core.h>

#include "core/base/quantity.hpp"
#include "core/base/secrets.hpp"
#include "core/base/text.hpp"
#include "core/spec/values.hpp"
#include "harness/system/services/process.hpp"

namespace loadline {
namespace {

using Action = EventSpec::Action;

constexpr std::size_t kMostEvents = 1000;
/// Each has a process that waits for its time.
constexpr std::ptrdiff_t kMostEventCommands = 100;

std::vector<std::size_t> read_instances(const Node& node,
                                        const std::vector<ServiceSpec>& services) {
  if (services.empty())
    node.reject(
        "events act on the spec's own services, and none start here. Add `services` and leave out "
        "`servers` and --server, or use `run: [COMMAND]`.");
  const std::string name(trim(read_text(node)));
  std::vector<std::string> names;
  std::vector<std::size_t> instances;
  for (std::size_t number = 0; const ServiceSpec& service : services) {
    names.push_back(service.name);
    for (std::uint32_t index = 0; index < service.count; ++index, ++number) {
      const std::string own = fmt::format("{}.{}", service.name, index);
      if (service.count > 1) names.push_back(own);
      if (name == service.name || name == own) instances.push_back(number);
    }
  }
  if (instances.empty()) node.reject("there is no service \"{}\". {}", name, suggest(name, names));
  return instances;
}

void read_event_command(const Node& node, const Placeholders& placeholders, EventSpec& event) {
  event.command = read_command(node);
  Node& program = event.command.front();
  event.text = masked("run " + std::filesystem::path(program.text).filename().string());
  if (program.text.find('/') != std::string::npos && !program.text.starts_with("${"))
    program.text = std::filesystem::absolute(read_path(program));
  // A service's folder is not there yet, so a program in it cannot be looked for.
  const std::string name = placeholders.fill(event.command).front();
  if (program.text.find("dir}") == std::string::npos && !find_program(name))
    program.reject("there is no program \"{}\". Install it, or give its path.", name);
}

EventSpec read_event(const Node& node, const std::vector<ServiceSpec>& services, Nanos window,
                     const Placeholders& placeholders) {
  allow_keys(node, spec_keys("events.[]."));
  const Node& at = node.require("at", "5s");
  EventSpec event{read_duration(at)};
  if (event.at >= window)
    at.reject(
        "this is outside the window, which lasts {}. Write an earlier time, counted from the "
        "window's start, or make the window longer.",
        time_text(window));
  if (const Node* command = node.find("run")) {
    if (node.find("service") != nullptr || node.find("do") != nullptr)
      command->reject("an event runs a command, or acts on a service. Make two events of this.");
    read_event_command(*command, placeholders, event);
    return event;
  }
  const Node& service = node.require("service", "NAME");
  event.instances = read_instances(service, services);
  event.action = static_cast<Action>(read_choice(
      node.require("do", "kill"), {"kill", "stop", "start", "restart", "pause", "resume"}));
  event.text = fmt::format("{} {}", name_of(event.action), trim(service.text));
  return event;
}

enum class InstanceState : std::uint8_t { kRunning, kPaused, kEnded };
LOADLINE_NAMES(InstanceState, "running", "paused", "not running")

InstanceState state_after(Action action, InstanceState state, const Node& node) {
  using enum InstanceState;
  const bool is_possible = action == Action::kStart    ? state == kEnded
                           : action == Action::kResume ? state == kPaused
                           : action == Action::kPause  ? state == kRunning
                                                       : state != kEnded;
  if (!is_possible)
    node.require("do").reject(
        "the service is {} at that time, so there is nothing to {}. Check the events before this "
        "one.",
        name_of(state), name_of(action));
  if (action == Action::kKill || action == Action::kStop) return kEnded;
  return action == Action::kPause ? kPaused : kRunning;
}

}  // namespace

std::vector<EventSpec> read_events(const Node& events, const std::vector<ServiceSpec>& services,
                                   Nanos window, Placeholders placeholders) {
  if (read_list(events).size() > kMostEvents)
    events.reject("there are over 1,000 events. Use fewer.");
  for (const ServiceSpec& service : services) {
    for (std::uint32_t index = 0; index < service.count; ++index)
      placeholders.enter_instance(service, index, 1, "");
  }
  std::vector<std::pair<EventSpec, const Node*>> read;
  for (const Node& node : read_list(events))
    read.emplace_back(read_event(node, services, window, placeholders), &node);
  std::ranges::stable_sort(read, {}, [](const auto& each) { return each.first.at; });
  std::map<std::size_t, InstanceState> states;
  std::vector<EventSpec> all;
  for (const auto& [event, node] : read) {
    for (const std::size_t instance : event.instances)
      states[instance] = state_after(event.action, states[instance], *node);
    all.push_back(event);
  }
  if (std::ranges::count(all, Action::kRun, &EventSpec::action) > kMostEventCommands)
    events.reject("over 100 events run a command. Use fewer, or let one script do several things.");
  return all;
}

}  // namespace loadline
