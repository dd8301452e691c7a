
#include <fmt/core.h>

#include "harness/cluster/wire.hpp"

namespace loadline {

RankMerge::RankMerge(const Figures& figures, const TrialPlan& plan)
    : all_(figures, plan.qos, plan.load.duration), latest_(all_) {
  all_.window = 0;
}

const Measurements& RankMerge::add(std::string_view packed, const std::string& rank) {
  unpack(packed, latest_);
  for (WorkerUsage& worker : latest_.workers) worker.rank = rank;
  for (Measurements& stage : latest_.stages) {
    for (WorkerUsage& worker : stage.workers) worker.rank = rank;
  }
  for (Fault& fault : latest_.faults) fault.text = fmt::format("On {}: {}", rank, fault.text);
  all_.merge(latest_);
  return latest_;
}

}  // namespace loadline
