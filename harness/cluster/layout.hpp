#pragma once

#include <span>

#include "core/load/trial_plan.hpp"
#include "core/spec/node.hpp"
#include "harness/results/model/figures.hpp"

// Which rank does what. No I/O.
namespace loadline {

struct RankInfo {
  Machine machine;
  std::string kernel_id;  ///< Ranks with the same one share their CPUs.
  std::string host_id;    ///< Ranks with the same one share their loopback.
};

/// "rank 2 (host)"
std::string name_of_rank(std::span<const RankInfo> members, std::size_t rank);

struct Assignment {
  Role role = Role::kLoad;
  std::vector<int> cpus;        ///< One for each of its workers.
  std::vector<int> spare_cpus;  ///< What the workers of all ranks leave, or all if they leave none.
  bool spins = true;
  bool watches = false;  ///< It reads its host's figures. Rank 0's testbed does so anyway.
};

struct Layout {
  std::vector<Assignment> assignments;  ///< By rank; empty without MPI.
  double latency_share = 0;
  Nanos timeout = 0;
  std::vector<std::string> warnings;

  /// On all ranks, of a scenario with so many threads on each.
  [[nodiscard]] std::uint64_t workers(std::uint32_t threads) const;
  /// Each rank's workers in one trial. There are never more of them than clients.
  [[nodiscard]] std::vector<std::vector<WorkerShare>> divide(const TrialPlan& trial) const;
};

/// Reads the spec's `ranks`, and deals out the CPUs; `load` has the threads of all scenarios. With
/// no members, it only checks the keys. Throws InputError.
Layout arrange_ranks(const Node& spec, const LoadPlan& load, std::span<const RankInfo> members);

}  // namespace loadline
