#pragma once

#include "harness/run/sweep_state.hpp"

namespace loadline {

/// Makes the runs that a state still lacks. It keeps the servers up from one to the next where it
/// can.
class SweepRun {
 public:
  /// The references outlive it.
  SweepRun(const SweepDesign& design, SweepState& state, Report& report, Progress& progress)
      : design_(design), state_(state), report_(report), progress_(progress) {}

  /// A run that fails is noted, and the rest go on. An interrupt ends it.
  void run_all();

 private:
  /// Gives a line on how it went. `number` tells it from all other runs.
  std::string run_one(const SweepDesign::Run& run, std::uint64_t number, const std::string& label);
  Testbed& set_up(const SweepDesign::Cell& cell, const Plan& plan);
  bool has_recovered(Testbed& testbed) const;
  void note(const std::vector<std::string>& found);

  const SweepDesign& design_;
  SweepState& state_;
  Report& report_;
  Progress& progress_;

  std::unique_ptr<Plan> plan_;  ///< The testbed's.
  std::optional<Testbed> testbed_;
  const SweepDesign::Cell* last_cell_ = nullptr;
  bool left_backlog_ = false;
};

}  // namespace loadline
