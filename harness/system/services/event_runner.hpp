#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "harness/system/services/event_spec.hpp"
#include "harness/system/services/services.hpp"

namespace loadline {

/// An event that was carried out.
struct FiredEvent {
  std::string text;
  Nanos planned = 0;  ///< These two count from the window's start.
  Nanos fired = 0;
  std::string fault{};  ///< Why its command failed, if it did.
};

/// Carries out one trial's events at their times, from a thread of its own.
class EventRunner {
 public:
  /// Make it while no worker runs. `events` and `services` outlive it; `services` may be null if no
  /// event acts on one. Commands run in `folder`, on `cpus`.
  EventRunner(const std::vector<EventSpec>& events, Services* services,
              const Placeholders& placeholders, const std::filesystem::path& folder,
              const std::vector<int>& cpus);
  EventRunner(const EventRunner&) = delete;
  EventRunner& operator=(const EventRunner&) = delete;
  /// Stops the commands that still run.
  ~EventRunner();

  /// The commands, so that what they take of a server's cores is not laid to a neighbour.
  [[nodiscard]] std::vector<WatchedProcess> processes() const;
  /// Says when the window opens, on the monotonic clock. Only the first call counts.
  void start_at(Nanos window_start);
  /// No further event is carried out.
  void stop() { thread_.request_stop(); }
  /// Also resumes the services that are paused.
  std::vector<FiredEvent> finish();

 private:
  struct Command {
    Command(std::size_t index, Launch how)
        : event(index), launch(std::move(how)), process(launch) {}

    std::size_t event;
    Launch launch;
    Process process;
  };

  void run(const std::stop_token& stop);

  const std::vector<EventSpec>& events_;
  Services* services_;
  std::filesystem::path logs_;
  std::deque<Command> commands_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  Nanos window_start_ = kNever;
  std::vector<FiredEvent> fired_;  ///< The thread's until it is joined.
  std::jthread thread_;
};

}  // namespace loadline
