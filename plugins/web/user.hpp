#pragma once

#include <list>

#include "runner.hpp"

namespace loadline::web {

/// One virtual user. Each activity is one operation of the mix; polls run beside them.
class User {
 public:
  User(WorkerState& worker_state, sdk::Client& client);

  sdk::Task<> run(sdk::Activity activity);

 private:
  sdk::Task<> create(sdk::Activity activity);
  sdk::Task<bool> perform(const Routine& routine, sdk::Activity activity, ll_ns due,
                          bool starts_over);
  /// Waits for the polls in flight, and then resets the session if it is to.
  sdk::Task<> make_way(bool starts_over);
  void begin_session(ll_ns due);
  sdk::Task<> poll(std::uint32_t operation, Runner* runner);
  void start_polls();
  /// `co_await polls_ended()`
  auto polls_ended();
  void note_failure(const Routine& routine, ll_ns due);
  [[nodiscard]] ll_ns now_or(ll_ns due) const { return std::max(due, worker_.event_time()); }

  const Workload& workload_;
  sdk::Worker& worker_;
  sdk::Client& client_;
  Session session_;
  Runner runner_{session_};
  std::list<Runner> poll_runners_;
  std::uint32_t node_ = 0;  ///< In the mix.
  bool has_begun_ = false;
  bool must_start_over_ = true;
  bool holds_polls_ = false;
  int polls_running_ = 0;
  std::coroutine_handle<> awaiting_polls_;
};

}  // namespace loadline::web
