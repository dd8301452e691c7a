#include "harness/system/services/event_runner.hpp"

#include <fmt/core.h>

#include "core/base/text.hpp"
#include "harness/system/host/installation.hpp"
#include "harness/system/services/log_excerpt.hpp"

namespace loadline {

EventRunner::EventRunner(const std::vector<EventSpec>& events, Services* services,
                         const Placeholders& placeholders, const std::filesystem::path& folder,
                         const std::vector<int>& cpus)
    : events_(events), services_(services) {
  for (std::size_t index = 0; index < events.size(); ++index) {
    if (events[index].command.empty()) continue;
    if (logs_.empty()) logs_ = make_scratch_folder();
    std::vector<std::string> words = placeholders.fill(events[index].command);
    words.front() = find_program(words.front()).value_or(words.front());
    commands_.emplace_back(index,
                           Launch{words, folder, logs_ / std::to_string(index), cpus, false, true});
  }
  if (!events.empty()) thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

EventRunner::~EventRunner() {
  thread_ = {};
  for (Command& command : commands_) command.process.begin_stop();
  commands_.clear();
  if (std::error_code ignored; !logs_.empty()) std::filesystem::remove_all(logs_, ignored);
}

std::vector<WatchedProcess> EventRunner::processes() const {
  return collect(commands_, [&](const Command& command) {
    return WatchedProcess{
        fmt::format("event {}, {}", command.event + 1, events_[command.event].text),
        command.process.guardian(),
        {},
        true};
  });
}

void EventRunner::start_at(Nanos window_start) {
  const std::scoped_lock lock(mutex_);
  if (window_start_ != kNever) return;
  window_start_ = window_start;
  wake_.notify_one();
}

void EventRunner::run(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  if (!wake_.wait(lock, stop, [&] { return window_start_ != kNever; })) return;
  auto command = commands_.begin();
  for (const EventSpec& event : events_) {
    wake_.wait_for(lock, stop, std::chrono::nanoseconds(window_start_ + event.at - read_clock()),
                   [] { return false; });
    if (stop.stop_requested()) return;
    fired_.push_back({event.text, event.at, read_clock() - window_start_});
    if (!event.command.empty()) (command++)->process.order(Order::kStart);
    for (const std::size_t instance : event.instances) services_->act_on(instance, event.action);
  }
}

std::vector<FiredEvent> EventRunner::finish() {
  thread_ = {};
  if (services_ != nullptr) services_->resume_all();
  for (Command& command : commands_) {
    if (const int status = command.process.wait_status().value_or(0); status != 0)
      fired_.at(command.event).fault =
          "it " + describe_wait_status(status) + "." + quote_log(command.launch.log);
  }
  return fired_;
}

}  // namespace loadline
