#pragma once

#include "loadline/sdk/document.hpp"
#include "prefetch/simulator.hpp"
#include "study/log_reader.hpp"
#include "study/log_stats.hpp"

namespace loadline::video {

/// One analysis of a log.
struct LogReport {
  std::string figures;  ///< JSON, for programs.
  std::string title;
  sdk::Document document;
};

LogReport chain_report(const LogSummary& log, const LogStats& stats);

struct PrefetchStudy {
  std::vector<double> parameters;  ///< Rising.
  std::array<std::vector<PrefetchCost>, prefetch::kPolicyNames.size()>
      costs;  ///< For each of them.
  std::size_t chains = 0;
  std::size_t chains_without_bit_rate = 0;
};
LogReport prefetch_report(const LogSummary& log, const PrefetchStudy& study);

}  // namespace loadline::video
