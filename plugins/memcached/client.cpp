#include "client.hpp"

#include <cmath>

namespace loadline::memcached {

Client::Client(Requests& requests, sdk::Client& client) : requests_(requests), client_(client) {
  sdk::Worker& worker = client.worker();
  for (std::uint32_t server = 0; server < worker.info().server_count; ++server) {
    routes_.push_back({std::make_unique<StreamChannel>(requests, worker, server)});
  }
  client.on_timeout([this](const ll_operation* operation) {
    for (const Route& route : routes_) route.channel->on_timeout(operation);
  });
}

void Client::start(const sdk::Activity& activity) {
  const Workload& workload = requests_.workload();
  // The worker's stream, not the client's: which client is free depends on timing, and the sequence
  // of requests should not.
  sdk::Random& random = client_.worker().random();
  const Workload::MixEntry& entry = workload.mix[workload.mix_choice.pick(random)];
  Request& request = requests_.begin(activity, client_.begin(entry.id, activity));
  if (client_.worker().info().preparing) {
    add_key(request, Verb::kSet, activity.step);
  } else {
    const double drawn = entry.verb != Verb::kGet || workload.gets_single_keys
                             ? 1
                             : std::clamp(workload.keys_per_get.draw(random), 1.0, kMaxKeysPerGet);
    for (auto keys = static_cast<int>(std::lround(drawn)); keys > 0; --keys) {
      add_key(request, entry.verb, workload.keyspace.draw(random));
    }
  }
  for (Route& route : routes_) {
    if (route.unsent != nullptr) route.channel->send(*std::exchange(route.unsent, nullptr));
  }
}

void Client::add_key(Request& request, Verb verb, std::uint64_t number) {
  const Workload& workload = requests_.workload();
  Key key;
  workload.keyspace.describe(number, key);
  if (key.clamped) client_.worker().count(workload.counters.clamped_sizes, request.operation.due);
  Route& route = routes_[((key.item.hash >> 32U) * routes_.size()) >> 32U];
  if (route.unsent == nullptr) route.unsent = &requests_.add_part(request, verb);
  route.unsent->add(key.item, key.text());
}

}  // namespace loadline::memcached
