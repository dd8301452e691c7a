#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace loadline::sdk {

namespace detail {

template <class Value>
struct TaskResult {
  void return_value(Value returned) { value = std::move(returned); }
  Value take() { return std::move(value).value(); }  // NOLINT(bugprone-unchecked-optional-access)
  std::optional<Value> value;
};

template <>
struct TaskResult<void> {
  void return_void() {}
  void take() {}
};

}  // namespace detail

/// A coroutine that starts when it is awaited. Exceptions reach whoever awaits it.
template <class Value = void>
class [[nodiscard]] Task {
 public:
  struct promise_type : detail::TaskResult<Value> {  // NOLINT(readability-identifier-naming)
    struct ResumeCaller : std::suspend_always {
      std::coroutine_handle<> await_suspend(std::coroutine_handle<promise_type> done) noexcept {
        return done.promise().caller;
      }
    };

    Task get_return_object() { return Task(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() { return {}; }
    ResumeCaller final_suspend() noexcept { return {}; }
    void unhandled_exception() { exception = std::current_exception(); }

    std::coroutine_handle<> caller = std::noop_coroutine();
    std::exception_ptr exception;
  };

  Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  Task& operator=(Task&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Task() {
    if (handle_) handle_.destroy();
  }

  /// Runs it without a caller, up to its first wait.
  void start() { handle_.resume(); }
  [[nodiscard]] bool is_done() const { return handle_.done(); }
  /// `co_await task.join()` waits for one that was started, so that several can run side by side.
  auto join() {
    struct Join {
      [[nodiscard]] bool await_ready() const { return task.is_done(); }
      void await_suspend(std::coroutine_handle<> caller) { task.handle_.promise().caller = caller; }
      Value await_resume() { return task.await_resume(); }
      Task& task;
    };
    return Join{*this};
  }

  [[nodiscard]] bool await_ready() const { return false; }
  std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) {
    handle_.promise().caller = caller;
    return handle_;
  }
  Value await_resume() {
    if (handle_.promise().exception) std::rethrow_exception(handle_.promise().exception);
    return handle_.promise().take();
  }

 private:
  using Handle = std::coroutine_handle<promise_type>;
  explicit Task(Handle handle) : handle_(handle) {}

  Handle handle_;
};

}  // namespace loadline::sdk
