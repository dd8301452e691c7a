#include "kv/server_pool.hpp"

#include <algorithm>
#include <string>

namespace loadline::kv {
namespace {

std::vector<sdk::Option> one_for_each_server(const sdk::Option& list, std::size_t servers) {
  const std::vector<sdk::Option> entries = list.as_list();
  if (list && entries.size() != servers)
    list.reject("there are " + std::to_string(servers) +
                " servers. List one for each, in their order.");
  return entries;
}

}  // namespace

PoolSettings::PoolSettings(sdk::Setup& setup, Placement placement)
    : uses_ring(placement == Placement::kKetama), members(setup.server_count()) {
  const sdk::Option& options = setup.options();
  uses_ring ? read_ring(options["ketama"])
            : options["ketama"].set_aside("the placement is not ketama.");
  const sdk::Option eject = options["eject"];
  if (!eject["after"]) {
    eject.set_aside("it has no `after`.");
    return;
  }
  if (!uses_ring && placement != Placement::kSharded)
    eject["after"].reject(
        "only sharded and ketama placement can move a server's keys. Remove this.");
  failures_to_eject = static_cast<std::uint32_t>(eject["after"].integer(1, 1'000'000));
  retry_after = static_cast<ll_ns>(eject["retry"].positive_quantity(LL_UNIT_DURATION));
  ejections = setup.counter("ejections");
}

void PoolSettings::read_ring(const sdk::Option& ketama) {
  key_hash = static_cast<KetamaRing::KeyHash>(ketama["hash"].choice({"md5", "fnv1a_64"}));
  auto member = members.begin();
  for (const sdk::Option& name : one_for_each_server(ketama["names"], members.size())) {
    if (std::ranges::count(members.begin(), member, name.text(), &KetamaRing::Member::name) > 0)
      name.reject("two servers of one name would have the same keys. Rename one.");
    (member++)->name = name.text();
  }
  member = members.begin();
  for (const sdk::Option& weight : one_for_each_server(ketama["weights"], members.size()))
    (member++)->weight = static_cast<std::uint32_t>(weight.integer(1, 1'000'000));
}

ServerPool::ServerPool(const PoolSettings& settings, sdk::Worker& worker)
    : settings_(settings),
      worker_(worker),
      ejects_(settings.failures_to_eject > 0 && !worker.info().preparing),
      health_(worker.info().server_count),
      retry_timer_(worker, [this] { rebuild(); }) {
  rebuild();
}

void ServerPool::note_health(std::uint32_t server, bool has_answered) {
  Health& health = health_[server];
  if (health.retry_at > 0) return;  // sent before it was ejected
  health.failures_in_a_row = has_answered ? 0 : health.failures_in_a_row + 1;
  if (health.failures_in_a_row < settings_.failures_to_eject || live_.size() == 1) return;
  health = {.retry_at = sdk::now() + settings_.retry_after};
  worker_.count(settings_.ejections, worker_.event_time());
  rebuild();
}

void ServerPool::rebuild() {
  const ll_ns now = sdk::now();
  ll_ns next_retry = INT64_MAX;
  live_.clear();
  for (std::uint32_t server = 0; server < health_.size(); ++server) {
    ll_ns& retry_at = health_[server].retry_at;
    if (retry_at > now) {
      next_retry = std::min(next_retry, retry_at);
    } else {
      retry_at = 0;
      live_.push_back(server);
    }
  }
  if (next_retry != INT64_MAX) retry_timer_.set(next_retry);
  if (!settings_.uses_ring) return;
  std::vector<KetamaRing::Member> members;
  for (const std::uint32_t server : live_) {
    KetamaRing::Member& member = members.emplace_back(settings_.members[server]);
    member.server = server;
    if (member.name.empty())
      member.name = KetamaRing::name_for(worker_.server(server).host, worker_.server(server).port);
  }
  ring_.emplace(members, settings_.key_hash);
}

}  // namespace loadline::kv
