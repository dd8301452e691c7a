#pragma once

#include <array>
#include <coroutine>
#include <exception>
#include <new>
#include <optional>
#include <utility>

namespace loadline::sdk {

namespace detail {

/// Keeps one thread's coroutine frames for reuse. A request takes several, and the general
/// allocator would cost it more than all of them do.
class FramePool {
 public:
  FramePool() = default;
  FramePool(const FramePool&) = delete;
  FramePool& operator=(const FramePool&) = delete;
  ~FramePool() {
    for (Free*& list : lists_)
      while (list != nullptr) ::operator delete(std::exchange(list, list->next));
  }

  static void* take(std::size_t size) {
    if (size >= kLargest) return ::operator new(size);
    Free*& list = list_for(size);
    return list != nullptr ? std::exchange(list, list->next) : ::operator new(size | (kStep - 1));
  }
  static void give_back(void* frame, std::size_t size) {
    if (size >= kLargest) {
      ::operator delete(frame);
      return;
    }
    Free*& list = list_for(size);
    list = new (frame) Free{list};
  }

 private:
  struct Free {
    Free* next;
  };
  static constexpr std::size_t kStep = 64;
#ifdef LOADLINE_NO_FRAME_POOL  // for sanitizers, since reuse would hide a use after free
  static constexpr std::size_t kLargest = 1;
#else
  static constexpr std::size_t kLargest = 2048;
#endif

  static Free*& list_for(std::size_t size) {
    static thread_local FramePool pool;
    return pool.lists_[size / kStep];
  }

  std::array<Free*, kLargest / kStep + 1> lists_{};
};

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

    // NOLINTNEXTLINE(*-new-delete-overloads): a coroutine takes the sized one
    static void* operator new(std::size_t size) { return detail::FramePool::take(size); }
    static void operator delete(void* frame, std::size_t size) {
      detail::FramePool::give_back(frame, size);
    }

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
