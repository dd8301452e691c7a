#pragma once

#include <map>

#include "harness/results/json/stored_report.hpp"
#include "harness/run/journal.hpp"
#include "harness/run/search_run.hpp"
#include "harness/run/sweep_design.hpp"

namespace loadline {

/// What has become of each of a sweep's runs. It writes it to the journal, and reads it back.
class SweepState {
 public:
  struct Entry {
    std::vector<std::size_t> trials;         ///< Their places in the report.
    std::vector<SearchObservation> lessons;  ///< One for each of those, in a search.
    std::string outcome;  ///< A verdict, a search's outcome, "error", or "" while it is open.
    Json peak;
    std::string error;

    [[nodiscard]] bool is_done() const { return !outcome.empty() && outcome != "error"; }
  };

  /// The references outlive it.
  SweepState(const SweepDesign& design, Journal& journal);

  [[nodiscard]] const Entry& entry(const SweepDesign::Run& run) {
    return entries_[{run.cell, run.repetition}];
  }
  [[nodiscard]] bool is_empty() const { return report_.trials.empty(); }
  [[nodiscard]] bool is_complete() const;

  /// With no lesson, the trial is the whole run.
  void add_trial(const SweepDesign::Run& run, Json trial, const SearchObservation* lesson);
  void add_peak(const SweepDesign::Run& run, Json peak);
  void add_error(const SweepDesign::Run& run, const std::string& error);

  /// `head` is as Report gives it, and gains `sweep`, `analysis` and the summary.
  const StoredReport& conclude(Json head);
  [[nodiscard]] const std::vector<std::string>& trial_texts() const { return trial_texts_; }

 private:
  void write(const SweepDesign::Run& run, const Json& record);
  void take(Json& record);
  [[nodiscard]] Json cells_json() const;

  const SweepDesign& design_;
  Journal& journal_;
  std::map<std::pair<std::size_t, std::uint64_t>, Entry> entries_;
  StoredReport report_;
  std::vector<std::string> trial_texts_;
};

}  // namespace loadline
