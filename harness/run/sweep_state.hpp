#pragma once

#include "harness/run/journal.hpp"
#include "harness/run/search_run.hpp"
#include "harness/run/sweep_design.hpp"

namespace loadline {

/// What has become of each of a sweep's runs. It writes that to the journal, and reads it back.
class SweepState {
 public:
  struct Entry {
    RunResult result;

    std::optional<std::string> warning;
    bool is_done = false;
  };

  /// The references outlive it. Trials go to `report`.
  SweepState(const SweepDesign& design, Journal& journal, Report& report);

  [[nodiscard]] const Entry& entry(const SweepDesign::Run& run) {
    return entries_[{run.cell, run.repetition}];
  }

  void add_trial(const SweepDesign::Run& run, const TrialResult& trial);
  void add_peak(const SweepDesign::Run& run, const SearchResult& result);
  void add_error(const SweepDesign::Run& run, const std::string& error);

  /// Gives the report its cells, its analysis and its summary.
  void conclude();

 private:
  void write(const SweepDesign::Run& run, const Json& record);
  void take(const Json& record);

  const SweepDesign& design_;
  Journal& journal_;
  Report& report_;
  std::map<std::pair<std::size_t, std::uint64_t>, Entry> entries_;
};

}  // namespace loadline
