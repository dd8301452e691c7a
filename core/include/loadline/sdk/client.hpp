#pragma once

#include <coroutine>
#include <functional>
#include <list>
#include <stdexcept>
#include <vector>

#include "loadline/sdk/task.hpp"
#include "loadline/sdk/worker.hpp"

namespace loadline::sdk {

/// Thrown into a coroutine whose request has failed and is recorded. Uncaught, it ends the
/// activity.
class RequestFailed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// One virtual client. It outlives the plugin's own client.
class Client {
 public:
  Client(Worker& worker, ll_client* handle, const ll_client_info& info)
      : worker_(worker), handle_(handle), info_(info), random_(info.seed) {}
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  ~Client() = default;

  [[nodiscard]] Worker& worker() const { return worker_; }
  [[nodiscard]] const ll_client_info& info() const { return info_; }
  Random& random() { return random_; }

  /// An activity's first operation, which is due when the activity was.
  Operation begin(OperationId kind, const Activity& activity) {
    return begin(kind, activity, activity.due);
  }
  /// A later one. For background work, pass an empty activity.
  Operation begin(OperationId kind, const Activity& activity, ll_ns due) {
    return {host().operation_begin(handle_, activity.handle, static_cast<std::uint32_t>(kind), due),
            due};
  }

  /// `co_await client.sleep_until(time)`; worker().event_time() is then `time`.
  auto sleep_until(ll_ns time) {
    struct Sleep : std::suspend_always {
      void await_suspend(std::coroutine_handle<> sleeper) const { client.wake_at(until, sleeper); }
      Client& client;
      ll_ns until;
    };
    return Sleep{{}, *this, time};
  }
  auto sleep_for(ll_ns duration) { return sleep_until(worker_.event_time() + duration); }

  /// Runs a coroutine, and finishes `activity`, unless it is empty, at its end.
  void spawn(Task<> task, Activity activity = {}) {
    std::erase_if(tasks_, [](const Task<>& each) { return each.is_done(); });
    tasks_.emplace_back(supervise(std::move(task), activity)).start();
  }

  /// Adds a listener for this client's timeouts, for good. So only a client's constructor may.
  void on_timeout(std::function<void(ll_operation*)> listener) {
    if (is_constructed_) {
      throw std::logic_error(
          "a Stream or timeout listener must be made by the client's constructor");
    }
    timeout_listeners_.push_back(std::move(listener));
  }

  // For the SDK's own glue.
  void report_timeout(ll_operation* operation) {
    for (const auto& listener : timeout_listeners_) listener(operation);
  }
  void end_construction() { is_constructed_ = true; }
  void cancel_tasks() { tasks_.clear(); }

 private:
  struct Alarm {
    explicit Alarm(Worker& worker)
        : timer(worker, [this] { std::exchange(sleeper, nullptr).resume(); }) {}
    Timer timer;
    std::coroutine_handle<> sleeper;
  };

  void wake_at(ll_ns time, std::coroutine_handle<> sleeper) {
    const auto idle =
        std::ranges::find_if(alarms_, [](const Alarm& each) { return !each.sleeper; });
    Alarm& alarm = idle != alarms_.end() ? *idle : alarms_.emplace_back(worker_);
    alarm.sleeper = sleeper;
    alarm.timer.set(time);
  }

  Task<> supervise(Task<> task, Activity activity) {
    try {
      co_await task;
    } catch (const RequestFailed&) {  // NOLINT(bugprone-empty-catch): it is recorded already
    } catch (...) {
      detail::guarded(worker_.handle(), [] { throw; });
    }
    if (activity.handle != nullptr) activity.finish();
  }

  Worker& worker_;
  ll_client* handle_;
  ll_client_info info_;
  Random random_;
  std::vector<std::function<void(ll_operation*)>> timeout_listeners_;
  bool is_constructed_ = false;
  std::list<Alarm> alarms_;
  std::vector<Task<>> tasks_;
};

}  // namespace loadline::sdk
