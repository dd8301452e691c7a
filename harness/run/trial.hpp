#pragma once

#include <optional>

#include "core/load/thread_runner.hpp"
#include "core/search/peak_search.hpp"
#include "harness/cluster/rank_figures.hpp"
#include "harness/results/analysis/bottleneck.hpp"

namespace loadline {

/// A trial that has run and been judged.
struct Trial {
  TrialPlan plan;
  Measurements measurements;
  Ending ending = Ending::kOnTime;
  Judgement judgement;
  std::vector<ServerFigure> server_figures;
  HostRecord host;
  std::vector<RankFigures> ranks;  ///< Empty without MPI.
  Bottleneck bottleneck;
  /// If the plugin times the arrivals: the rate that was set. The plan's is then the one that the
  /// window really had.
  std::optional<double> nominal_rate;
  std::optional<SearchStep::Purpose> purpose;  ///< In a search.
};

}  // namespace loadline
