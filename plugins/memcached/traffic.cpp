#include "traffic.hpp"

#include <cmath>
#include <ctime>

namespace loadline::memcached {
namespace {

/// memcached takes anything over thirty days for a date.
std::uint32_t expiry_after(double seconds) {
  constexpr double kLongestRelative = 30 * 86'400;
  if (seconds > kLongestRelative) seconds += static_cast<double>(std::time(nullptr));
  return static_cast<std::uint32_t>(std::min<double>(std::ceil(seconds), INT32_MAX));
}

}  // namespace

Traffic::Traffic(const Workload& shared, sdk::Worker& worker) : workload(shared), worker_(worker) {
  const ll_worker_info& info = worker.info();
  if (workload.trace) replay_.emplace(*workload.trace, info);
  if (workload.keyspace) cursor_ = workload.keyspace->count() * info.index / info.count;
  if (!workload.transport.uses_udp || info.preparing) return;  // preloading must lose nothing
  const std::uint32_t needed = (info.client_count - 1) / workload.clients_per_socket() + 1;
  const std::uint32_t sockets =
      std::clamp(workload.transport.udp_sockets, needed, info.client_count);
  for (std::uint32_t index = 0; index < sockets * info.server_count; ++index) {
    udp_channels_.push_back(
        std::make_unique<UdpChannel>(workload, worker, index % info.server_count));
  }
}

Order Traffic::next_order(const sdk::Activity& activity) {
  if (replay_) {
    if (ll_ns ignored = 0; !worker_.info().own_arrivals) replay_->advance(ignored);
    if (replay_->is_repeat()) worker_.count(workload.counters.trace_repeats, activity.due);
    return {replay_->record().verb, 1, expiry_after(replay_->record().ttl_seconds)};
  }
  sdk::Random& random = worker_.random();
  const Verb verb = worker_.info().preparing ? Verb::kSet : workload.mix.draw(random);
  if (!is_read(verb)) return {verb, 1, draw_expiry()};
  if (workload.gets_single_keys) return {verb};
  const double keys = std::clamp(workload.keys_per_get.draw(random), 1.0, kMaxKeysPerGet);
  return {verb, static_cast<std::uint32_t>(std::lround(keys))};
}

void Traffic::next_key(Verb verb, const sdk::Activity& activity, Key& key) {
  if (replay_) {
    replay_->describe(key);
  } else if (workload.keyspace && worker_.info().preparing) {
    // The hottest go last, so that they are the ones to stay if not all fit.
    const std::uint64_t twins = workload.has_counters ? 2 : 1;
    workload.keyspace->describe(workload.keys_to_prepare - 1 - activity.step / twins,
                                activity.step % twins == 1, key);
  } else if (workload.keyspace) {
    sdk::Random& random = worker_.random();
    workload.keyspace->describe(workload.keyspace->draw(random, cursor_), is_arithmetic(verb), key);
    if (extends_value(verb)) {
      key.item.value_size =
          static_cast<std::uint32_t>(std::min(workload.append_size.draw(random) + 0.5, 0x1p31));
      key.limit_value(kDefaultMaxValueSize);
    }
  }
  if (key.clamped) worker_.count(workload.counters.clamped_sizes, activity.due);
}

std::uint32_t Traffic::draw_expiry() {
  return workload.has_ttl ? expiry_after(workload.ttl.draw(worker_.random()) / 1e9) : 0;
}

UdpChannel* Traffic::udp_channel(std::uint32_t server, std::uint64_t client) const {
  if (udp_channels_.empty()) return nullptr;
  const std::size_t servers = worker_.info().server_count;
  return udp_channels_[client % (udp_channels_.size() / servers) * servers + server].get();
}

}  // namespace loadline::memcached
