#pragma once

#include <map>
#include <string>
#include <vector>

#include "harness/run/plan.hpp"
#include "harness/run/search_run.hpp"

// Results for the terminal. Each ends with the sentence that answers the question.
namespace loadline {

std::string summarise_trial(const Plan& plan, const Trial& trial,
                            const std::vector<Server>& servers);

/// One line, for the progress of a search.
std::string trial_line(const Plan& plan, const Trial& trial);

/// Keeps the little of each trial that the end of a search shows.
class SearchSummary {
 public:
  SearchSummary(const Plan& plan, const SearchPlan& search) : plan_(plan), search_(search) {}

  void add(const Trial& trial);
  [[nodiscard]] std::string text(const SearchResult& result) const;

 private:
  /// One load: every verdict, and the rest of its latest trial.
  struct Row {
    std::vector<std::string> verdicts;
    std::vector<std::string> cells;
    std::vector<std::string> reasons;
    std::vector<std::string> warnings;
    std::string bottleneck;
  };

  const Plan& plan_;
  const SearchPlan& search_;
  std::map<double, Row> rows_;
};

}  // namespace loadline
