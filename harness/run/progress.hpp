#pragma once

#include <string>
#include <string_view>

#include "core/base/clock.hpp"
#include "core/load/trial_plan.hpp"
#include "core/load/trial_runner.hpp"
#include "harness/run/live_outputs.hpp"

namespace loadline {

/// Tells the user what is going on, on standard error: a live line on a terminal, and plain lines
/// elsewhere. It also holds the outputs for other programs that watch.
class Progress {
 public:
  /// Throws InputError.
  explicit Progress(bool quiet, const LiveOptions& live = {});
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  /// Whether it is time for another status().
  [[nodiscard]] bool wants_status() const { return !quiet_ && read_clock() >= next_status_; }
  /// How far the present task has come, from 0 to 1. On a terminal it replaces the last status.
  void status(const std::string& task, double done, const std::string& detail);
  /// A line that stays.
  void note(const std::string& line);
  /// Shown even when quiet.
  void warn(const std::string& message);
  void clear();
  LiveOutputs& live() { return live_; }

 private:
  void schedule_status();

  bool quiet_;
  LiveOutputs live_;
  bool is_terminal_;
  bool status_shown_ = false;
  Nanos next_status_ = 0;
};

/// Shows a trial's progress, with figures for the stretch since the last time. The references
/// outlive it.
TrialObserver trial_display(Progress& progress, const LoadPlan& load, const std::string& label);

}  // namespace loadline
