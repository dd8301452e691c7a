#pragma once

#include <map>

#include "core/plugin/scenario.hpp"
#include "harness/cluster/link.hpp"
#include "harness/cluster/messages.hpp"
#include "harness/cluster/rank_trial.hpp"
#include "harness/system/services/server_lookup.hpp"

namespace loadline {

struct MergedTrial {
  std::vector<MeasuredTrial> parts;
  std::vector<RankResult> ranks;
  std::optional<Measurements> latency_rank;
};

/// Rank 0's command of the other ranks. A call throws MeasureError if a rank is lost, as then does
/// every later one.
class Cluster {
 public:
  /// Hears from every rank. Throws InputError if one is another build.
  explicit Cluster(Link& link);

  [[nodiscard]] const std::vector<RankInfo>& members() const { return members_; }
  [[nodiscard]] bool has_lost_a_rank() const { return link_.failure().has_value(); }

  /// Sends a scenario to the ranks that send load; `packed` is from pack_scenario. `layout`
  /// outlives its use by the next two calls. Throws InputError if a rank refuses it.
  void share(const message::Spec& packed, const Layout& layout);
  /// Has every rank find the servers of the scenarios that were shared last. Returns where
  /// their names have led the other ranks.
  LoadedAddresses send_servers(std::span<const Target> targets);
  /// A trial of those scenarios, or the preparation of one. `plans` are for those from `first` on.
  MergedTrial run(std::span<const Target> targets, std::size_t first,
                  std::span<const TrialPlan> plans, const TrialObserver& observer);
  /// What `doctor` or `tune` says on one rank on each host but rank 0's, by rank.
  std::map<std::size_t, message::Reply> run_host_commands();

  // For the runner of a trial.
  Link& link() { return link_; }
  [[noreturn]] void fail_rank(std::size_t rank, const std::string& fault);
  /// Throws if a rank has been lost.
  void check() const;

 private:
  /// The next message of each of these ranks, other than a status.
  std::map<std::size_t, std::string> receive_from(const std::vector<std::size_t>& ranks);
  /// Returns their output.
  std::string require_success(const std::vector<std::size_t>& ranks);
  [[nodiscard]] std::vector<std::size_t> followers() const;

  Link& link_;

  const Layout* layout_ = nullptr;
  std::vector<RankInfo> members_;
};

}  // namespace loadline
