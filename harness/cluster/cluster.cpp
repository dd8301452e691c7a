#include "harness/cluster/cluster.hpp"

#include <fmt/core.h>

#include <numeric>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/cluster/follower.hpp"
#include "harness/cluster/rank_runner.hpp"
#include "harness/cluster/wire.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

/// "rank 1 (a), rank 2 (b), rank 3 (c) and 5 more"
std::string some_of(std::vector<std::string> names) {
  constexpr std::size_t kMostNamed = 8;
  const std::size_t more = names.size() - std::min(names.size(), kMostNamed);
  names.resize(names.size() - more);
  return join(names, ", ") + (more > 0 ? fmt::format(" and {} more", more) : "");
}

}  // namespace

Cluster::Cluster(Link& link) : link_(link), members_{own_rank_info()} {
  const std::string build = own_build();
  std::vector<std::string> other_builds;
  for (const auto& [rank, greeting] : receive_from(followers())) {
    std::string_view rest = greeting;
    const std::string its_build = printable(sdk::take_line(rest), 200);
    const std::string host = printable(sdk::take_line(rest), 200);
    if (its_build == build) {
      members_.push_back(std::get<RankInfo>(decode(rest)));
    } else {
      other_builds.push_back(fmt::format("rank {} ({}) has {}", rank, host, its_build));
    }
  }
  if (other_builds.empty()) return;
  throw InputError(
      "the ranks run different builds: rank 0 has {}, but {}. Copy one build to every machine.",
      build, some_of(other_builds));
}

std::vector<std::size_t> Cluster::followers() const {
  std::vector<std::size_t> ranks(static_cast<std::size_t>(link_.size() - 1));
  std::iota(ranks.begin(), ranks.end(), 1);
  return ranks;
}

void Cluster::fail_rank(std::size_t rank, const std::string& fault) {
  link_.fail(static_cast<int>(rank), fault);
  check();
  std::terminate();
}

void Cluster::check() const {
  if (const std::optional<Link::Failure> failure = link_.failure()) {
    throw MeasureError("The job has ended: {} {}",
                       name_of_rank(members_, static_cast<std::size_t>(failure->rank)),
                       failure->fault);
  }
}

std::map<std::size_t, std::string> Cluster::receive_from(const std::vector<std::size_t>& ranks) {
  const Nanos longest_wait = kSetUpTimeouts * link_.timeout();
  const Nanos deadline = read_clock() + longest_wait;
  std::map<std::size_t, std::string> heard;
  std::set<std::size_t> awaited(ranks.begin(), ranks.end());
  for (check(); !awaited.empty(); check()) {
    if (std::optional<Link::Packet> packet = link_.receive(100 * kMillisecond)) {
      const auto rank = static_cast<std::size_t>(packet->from);
      if (!is_status(packet->bytes) && awaited.erase(rank) > 0)
        heard[rank] = std::move(packet->bytes);
    } else if (read_clock() > deadline) {
      fail_rank(*awaited.begin(),
                fmt::format("has not answered in {}. If it is only slow, raise ranks.timeout.",
                            time_text(longest_wait)));
    }
  }
  return heard;
}

std::string Cluster::require_success(const std::vector<std::size_t>& ranks) {
  std::string said;
  std::optional<message::Reply> first;
  std::vector<std::string> names;
  for (const auto& [rank, bytes] : receive_from(ranks)) {
    const auto reply = std::get<message::Reply>(decode(bytes));
    said += reply.out;
    if (reply.exit_code == kExitMet) continue;
    if (!first) first = reply;
    if (reply.err == first->err) names.push_back(name_of_rank(members_, rank));
  }
  if (interrupted()) throw Interrupted();
  if (!first) return said;
  const std::string text = fmt::format("on {}: {}", some_of(names), first->err);
  if (first->exit_code == kExitBadInput) throw InputError(text);
  throw MeasureError(text);
}

void Cluster::share(const message::Spec& packed, const Layout& layout) {
  layout_ = &layout;
  link_.set_timeout(layout_->timeout);
  link_.keep_to(layout_->assignments[0].spare_cpus);
  const std::string bytes = encode(packed);
  // A few at a time, since each holds a copy of the files until it is delivered.
  constexpr std::size_t kAtOnce = 32;
  std::vector<std::size_t> asked;
  for (const std::size_t rank : followers()) {
    if (layout_->assignments[rank].role == Role::kMonitor) continue;
    link_.send(static_cast<int>(rank), bytes);
    asked.push_back(rank);
    if (asked.size() == kAtOnce) require_success(std::exchange(asked, {}));
  }
  require_success(asked);
}

LoadedAddresses Cluster::send_servers(std::span<const Target> targets) {
  message::Servers order;
  for (const Target& target : targets)
    order.names.push_back(collect(target.servers, &Server::parts));
  for (const std::size_t rank : followers()) {
    order.assignment = layout_->assignments[rank];
    link_.send(static_cast<int>(rank), encode(order));
  }
  LoadedAddresses loaded;
  for (const std::string& line : split(require_success(followers()), '\n')) {
    std::string_view server = line;
    const std::string address(sdk::take_field(server, ' '));
    add_once(loaded[std::string(server)], address);
  }
  return loaded;
}

MergedTrial Cluster::run(std::span<const Target> targets, std::size_t first,
                         std::span<const TrialPlan> plans, const TrialObserver& observer) {
  RankRunner runner(*this, *layout_, targets, first, plans);
  const Ending ending = supervise(runner, observer);
  for (const std::size_t rank : followers())
    link_.send(static_cast<int>(rank), encode(message::Collect{runner.window()}));
  const std::string own = encode(runner.own_result());
  std::map<std::size_t, std::string> results = receive_from(followers());
  results[0] = own;
  runner.require_no_lone_interrupt();

  std::vector<RankMerge> merges;
  for (const TrialPlan& plan : plans)
    merges.emplace_back(targets[first + merges.size()].scenario->workload.figures, plan);
  MergedTrial merged;
  for (const auto& [rank, bytes] : results) {
    message::Any answer = decode(bytes);
    if (const auto* reply = std::get_if<message::Reply>(&answer))
      fail_rank(rank, "failed: " + reply->err);
    auto& result = std::get<message::Result>(answer);
    RankResult& figures = merged.ranks.emplace_back(std::move(result.figures));
    figures.rank = rank;
    figures.host_name = members_[rank].machine.host;
    figures.role = layout_->assignments[rank].role;
    figures.clock_ahead_s = to_seconds(runner.clock_of(rank).ahead);
    figures.start_error_us += share_of(runner.clock_of(rank).round_trip / 2, kMicrosecond);
    figures.result_bytes = bytes.size();
    for (std::size_t index = 0; index < result.measurements.size(); ++index) {
      if (result.measurements[index].empty()) continue;
      const Measurements& part =
          merges[index].add(result.measurements[index], name_of_rank(members_, rank));
      if (figures.role == Role::kLatency) merged.latency_rank = part;
    }
  }
  for (RankMerge& merge : merges)
    merged.parts.push_back(
        conclude_trial(std::move(merge).take(), ending, plans[merged.parts.size()]));
  return merged;
}

std::map<std::size_t, message::Reply> Cluster::run_host_commands() {
  std::set<std::string> hosts{members_[0].host_id};
  std::vector<std::size_t> asked;
  for (const std::size_t rank : followers()) {
    if (!hosts.insert(members_[rank].host_id).second) continue;
    link_.send(static_cast<int>(rank), encode(message::HostCommand()));
    asked.push_back(rank);
  }
  std::map<std::size_t, message::Reply> replies;
  for (const auto& [rank, bytes] : receive_from(asked))
    replies[rank] = std::get<message::Reply>(decode(bytes));
  return replies;
}

}  // namespace loadline
