#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>

#include "loadline/sdk/setup.hpp"

// What a worker lends, in callback style. ll_host in plugin.h states the contracts.
namespace loadline::sdk {

/// The monotonic clock, which is the host's too.
inline ll_ns now() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// One thread of one trial. It outlives the plugin's worker and clients.
class Worker {
 public:
  Worker(ll_worker* handle, const ll_worker_info& info)
      : handle_(handle), info_(info), random_(info.seed) {}

  [[nodiscard]] ll_worker* handle() const { return handle_; }
  [[nodiscard]] const ll_worker_info& info() const { return info_; }
  Random& random() { return random_; }
  [[nodiscard]] ll_ns event_time() const { return host().event_time(handle_); }
  [[nodiscard]] ll_ns load_end() const { return host().load_end(handle_); }
  [[nodiscard]] ll_ns shared_clock_offset() const { return host().shared_clock_offset(handle_); }
  void trace(std::string_view text) const { host().trace(handle_, text.data(), text.size()); }

  /// Runs a callback from C code: an exception ends the trial, and goes no further.
  template <class Work>
  void guard(Work&& work) const {
    detail::guarded(handle_, std::forward<Work>(work));
  }
  [[nodiscard]] const ll_server_info& server(std::uint32_t index) const {
    return *host().server_info(handle_, index);
  }

  void count(CounterId counter, ll_ns due, std::uint64_t amount = 1) {
    host().count(handle_, static_cast<std::uint32_t>(counter), due, amount);
  }
  void observe(MetricId metric, ll_ns due, double value) {
    host().observe(handle_, static_cast<std::uint32_t>(metric), due, value);
  }
  void record(SpanId span, ll_ns due, ll_ns time, ll_outcome outcome = LL_SUCCEEDED) {
    host().record_span(handle_, static_cast<std::uint32_t>(span), due, time, outcome);
  }
  /// `net` is without the generator's own delay.
  void count(CounterId counter, ll_ns due, std::uint64_t amount, std::uint64_t net) {
    host().count_net(handle_, static_cast<std::uint32_t>(counter), due, amount, net);
  }
  void observe(MetricId metric, ll_ns due, double value, double net) {
    host().observe_net(handle_, static_cast<std::uint32_t>(metric), due, value, net);
  }

 private:
  ll_worker* handle_;
  ll_worker_info info_;
  Random random_;
};

/// What one arrival starts. A plain handle: copies stand for the same activity.
struct Activity {
  ll_activity* handle = nullptr;
  ll_ns due = 0;
  std::uint64_t step = 0;  ///< While preparing.

  /// A client with `start` calls this once. For one with `run`, the SDK does.
  void finish() const { host().activity_finish(handle); }
};

/// One timed request. A plain handle, which is finished once.
struct Operation {
  ll_operation* handle = nullptr;
  ll_ns due = 0;

  void set_timeout(ll_ns timeout) const { host().operation_set_timeout(handle, timeout); }
  void mark_sent() const { host().operation_sent(handle); }
  void mark_continued() const { host().operation_continue(handle); }
  void think(ll_ns duration) const { host().operation_think(handle, duration); }
  void part_done(std::uint32_t server, bool ok) const {
    host().operation_part_done(handle, server, ok);
  }
  void explain(ll_error_kind kind, const char* advice) const {
    host().operation_explain(handle, kind, advice);
  }
  /// `error` is null for success.
  void finish(const char* error = nullptr) const { host().operation_finish(handle, error); }
  /// Finishes it, and tells what became of it.
  [[nodiscard]] ll_operation_result conclude(const char* error) const {
    ll_operation_result result{};
    result.size = sizeof result;
    host().operation_conclude(handle, error, &result);
    return result;
  }
};

/// Calls back once for each time that it is set.
class Timer {
 public:
  Timer(Worker& worker, std::function<void()> on_time)
      : worker_(worker.handle()),
        on_time_(std::move(on_time)),
        handle_(host().timer_create(worker_, &fire, this)) {}
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;
  ~Timer() { cancel(); }

  void set(ll_ns time) { host().timer_set(handle_, time); }
  void cancel() { host().timer_cancel(handle_); }

 private:
  static void fire(void* self) {
    auto& timer = *static_cast<Timer*>(self);
    detail::guarded(timer.worker_, timer.on_time_);
  }

  ll_worker* worker_;
  std::function<void()> on_time_;
  ll_timer* handle_;
};

/// A connection to a server. `Owner` has `size_t on_data(std::string_view)` and
/// `void on_close(const char* cause)`, and may have `void on_discarded(size_t)`,
/// `void on_drained()` and `void on_open(const ll_opening&)`. Keep it as long as its client: the
/// host frees it with the worker.
template <class Owner>
class Connection {
 public:
  /// Of `options`, the size, user and callbacks are filled in here.
  Connection(Worker& worker, Owner& owner, ll_connection_options options)
      : worker_(worker.handle()), owner_(owner) {
    fill_in(options);
    handle_ = host().connection_create(worker_, &options);
  }
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() { close(); }

  void write(std::string_view bytes, Operation operation = {}) {
    host().connection_write(handle_, bytes.data(), bytes.size(), operation.handle);
  }
  void close() { host().connection_close(handle_, false); }
  /// Closes a connection that is out of step or silent.
  void reset() { host().connection_close(handle_, true); }
  void change(ll_connection_options options) {
    fill_in(options);
    host().connection_change(handle_, &options);
  }
  void discard(std::uint64_t size) { host().connection_discard(handle_, size); }
  void limit_reads(std::uint64_t size) { host().connection_limit_reads(handle_, size); }
  void await_drain() { host().connection_await_drain(handle_); }
  void rest() { host().connection_rest(handle_); }
  [[nodiscard]] ll_ns sent_at() const { return host().connection_sent_at(handle_); }

 private:
  void fill_in(ll_connection_options& options) {
    options.size = sizeof options;
    options.user = this;
    options.on_data = &deliver;
    options.on_close = &report_close;
    if constexpr (requires(const ll_opening& opening) { owner_.on_open(opening); }) {
      options.on_open = [](void* user, const ll_opening* opening) {
        auto& self = *static_cast<Connection*>(user);
        detail::guarded(self.worker_, [&] { self.owner_.on_open(*opening); });
      };
    }
    if constexpr (requires { owner_.on_drained(); }) {
      options.on_drained = [](void* user) {
        auto& self = *static_cast<Connection*>(user);
        detail::guarded(self.worker_, [&] { self.owner_.on_drained(); });
      };
    }
    if constexpr (requires { owner_.on_discarded(1); }) {
      options.on_discarded = [](void* user, std::size_t size) {
        auto& self = *static_cast<Connection*>(user);
        detail::guarded(self.worker_, [&] { self.owner_.on_discarded(size); });
      };
    }
  }
  static std::size_t deliver(void* user, const char* data, std::size_t size) {
    auto& self = *static_cast<Connection*>(user);
    std::size_t used = size;
    detail::guarded(self.worker_, [&] { used = self.owner_.on_data({data, size}); });
    return used;
  }
  static void report_close(void* user, const char* cause) {
    auto& self = *static_cast<Connection*>(user);
    detail::guarded(self.worker_, [&] { self.owner_.on_close(cause); });
  }

  ll_worker* worker_;
  Owner& owner_;
  ll_connection* handle_ = nullptr;
};

}  // namespace loadline::sdk
