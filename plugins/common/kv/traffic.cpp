#include "kv/traffic.hpp"

#include <cmath>

namespace loadline::kv {
Traffic::Traffic(const Workload& shared, sdk::Worker& worker)
    : workload(shared), pool(shared.pool, worker), worker_(worker) {
  const ll_worker_info& info = worker.info();
  if (workload.trace) replay_.emplace(*workload.trace, info);
  if (workload.keyspace) cursor_ = workload.keyspace->count() * info.index / info.count;
  if (!workload.records || info.preparing) return;
  const ycsb::Definition& definition = workload.records->definition;
  rounds_before_ = workload.records->rounds_inserted;
  generator_.emplace(definition,
                     ycsb::InsertShare{rounds_before_ * info.count + info.index, info.count},
                     definition.records * info.index / info.count);
}

Traffic::~Traffic() {
  if (!generator_ || !workload.records) return;
  const std::uint64_t own = rounds_before_ + generator_->inserts_begun();
  std::atomic<std::uint64_t>& most = workload.records->rounds_inserted;
  for (std::uint64_t seen = most; seen < own && !most.compare_exchange_weak(seen, own);) {
  }
}

ycsb::Step Traffic::next_step(const sdk::Activity& activity) {
  return generator_ ? generator_->next(worker_.random())
                    : ycsb::Step{ycsb::Action::kInsert, activity.step};
}

void Traffic::end_step(const ycsb::Step& step) {
  if (generator_ && step.action == ycsb::Action::kInsert) generator_->acknowledge(step.record);
}

Order Traffic::next_order(const sdk::Activity& activity) {
  if (replay_) {
    if (ll_ns ignored = 0; !worker_.info().own_arrivals) replay_->advance(ignored);
    if (replay_->is_repeat()) worker_.count(workload.counters.trace_repeats, activity.due);
    return {replay_->record().verb, 1, replay_->record().ttl_seconds};
  }
  sdk::Random& random = worker_.random();
  Order order = worker_.info().preparing ? Order{Verb::kSet} : workload.mix.draw(random);
  if (!is_read(order.verb)) {
    order.ttl_seconds = draw_ttl();
  } else if (!workload.gets_single_keys) {
    const double keys = std::clamp(workload.keys_per_get.draw(random), 1.0, kMaxKeysPerGet);
    order.keys = static_cast<std::uint32_t>(std::lround(keys));
  }
  return order;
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
    // Far above the keyspace, and from so wide a range that no trial meets another's.
    const bool is_new = verb == Verb::kAdd && workload.adds_new_keys;
    workload.keyspace->describe(
        is_new ? random.bits() | (1ULL << 63U) : workload.keyspace->draw(random, cursor_),
        is_arithmetic(verb), key);
    if (extends_value(verb)) {
      key.item.value_size =
          static_cast<std::uint32_t>(std::min(workload.append_size.draw(random) + 0.5, 0x1p31));
      key.limit_value(kDefaultMaxValueSize);
    }
    if (verb == Verb::kCommand) key.item.token = random.bits();
  }
  if (key.clamped) worker_.count(workload.counters.clamped_sizes, activity.due);
}

std::uint32_t Traffic::draw_ttl() {
  if (!workload.has_ttl) return 0;
  const double seconds = std::ceil(workload.ttl.draw(worker_.random()) / 1e9);
  return static_cast<std::uint32_t>(std::min<double>(seconds, INT32_MAX));
}

}  // namespace loadline::kv
