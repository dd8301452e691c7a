#pragma once

#include <stdexcept>
#include <utility>

#include "loadline/plugin.h"

namespace loadline::sdk {

/// A fault in a user's file. Its message names the file, the line, the cause and the fix.
class BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

/// Set once, when the host loads the plugin.
__attribute__((visibility("hidden"))) inline const ll_host* host_table = nullptr;

/// Runs `work`. No exception leaves: its message goes to `on_fault`.
template <class Work, class OnFault>
void catching(Work&& work, OnFault&& on_fault) noexcept {
  try {
    std::forward<Work>(work)();
  } catch (const std::exception& error) {
    std::forward<OnFault>(on_fault)(error.what());
  } catch (...) {
    std::forward<OnFault>(on_fault)("unknown exception");
  }
}

/// Runs a worker's callback; an exception ends the trial.
template <class Work>
void guarded(ll_worker* worker, Work&& work) noexcept {
  catching(
      [&] {
        try {
          std::forward<Work>(work)();
        } catch (const BadInput& error) {
          host_table->reject_input(worker, error.what());
        }
      },
      [&](const char* why) { host_table->abort_trial(worker, why); });
}

}  // namespace detail

/// The raw interface, for what the SDK does not wrap.
inline const ll_host& host() { return *detail::host_table; }

}  // namespace loadline::sdk
