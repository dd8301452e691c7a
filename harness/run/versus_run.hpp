#pragma once

#include <array>

#include "core/search/paired_comparison.hpp"
#include "harness/results/model/report.hpp"
#include "harness/run/testbed.hpp"

namespace loadline {

/// Runs A and B in pairs, until it can tell them apart or shows them to be the same.
class VersusRun {
 public:
  struct Side {
    const char* name;
    const Plan& plan;
    Testbed& testbed;
  };

  /// The references outlive it. The trials go to `report`; `result` has the tolerance and `each`.
  VersusRun(std::array<Side, 2> sides, Report& report, ComparisonResult& result, Progress& progress)
      : sides_(sides),
        report_(report),
        result_(result),
        progress_(progress),
        comparison_(result.tolerance) {}

  /// An interrupt or a lost server ends it, with what is known by then.
  void run(Nanos budget);

 private:
  /// What one side gave in one pair; nothing if it could not be measured.
  using Values = std::optional<std::vector<PairedComparison::Observation>>;

  void warm_up(Nanos budget);
  void run_pair(std::uint64_t pair, std::size_t first);
  Values run_trial(const Side& side, std::uint64_t pair);
  Values run_whole_search(const Side& side, std::uint64_t pair);
  static Trial measure(const Side& side, TrialPlans plans, std::uint64_t pair);
  void keep(const Side& side, TrialResult trial, std::uint64_t pair);
  void show_progress(double done);
  void conclude();

  std::array<Side, 2> sides_;
  Report& report_;
  ComparisonResult& result_;
  Progress& progress_;
  PairedComparison comparison_;
  Nanos window_ = 0;  ///< These two are of each short trial.
  Nanos warmup_ = 0;
  bool keeps_window_ = false;  ///< Stages and events take the whole of it.
  std::string latest_fault_;   ///< Why the latest pair was dropped.
};

}  // namespace loadline
