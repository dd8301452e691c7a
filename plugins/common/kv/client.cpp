#include "kv/client.hpp"

#include <span>

namespace loadline::kv {
namespace {

auto parts_of(const Request& request) { return std::span(request.parts).first(request.part_count); }

}  // namespace

Client::Client(Traffic& traffic, sdk::Client& client, std::unique_ptr<Router> router)
    : traffic_(traffic),
      workload_(traffic.workload),
      client_(client),
      worker_(client.worker()),
      router_(std::move(router)) {
  client.on_timeout([this](const ll_operation* operation) { on_timeout(operation); });
}

Request& Client::begin(const sdk::Activity& activity, sdk::OperationId id, ll_ns due) {
  if (free_requests_.empty()) {
    free_requests_.push_back(requests_.emplace_back(std::make_unique<Request>()).get());
  }
  Request& request = *free_requests_.back();
  free_requests_.pop_back();
  request.client = this;
  request.activity = activity;
  request.operation = client_.begin(id, activity, due);
  request.part_count = request.keys = 0;
  request.timed_out = request.leads_to_cas = false;
  return request;
}

void Client::start(const sdk::Activity& activity) {
  if (workload_.records) {
    start_step(activity, *workload_.records);
    return;
  }
  const Order order = traffic_.next_order(activity);
  if (order.verb == Verb::kCas) {
    start_cas(activity, order);
    return;
  }
  Request& request = begin(activity, workload_.mix.id_of(order), activity.due);
  Key key;
  for (std::uint32_t left = order.keys; left > 0; --left) {
    traffic_.next_key(order.verb, activity, key);
    router_->add(request, order, key.item, key.text());
  }
  router_->send(request);
}

// A trace names the key. Otherwise a cas takes the key of the latest gets, or first makes its own.
void Client::start_cas(const sdk::Activity& activity, Order order) {
  Key key;
  std::optional<Tokens::Entry> read;
  if (workload_.keyspace) read = traffic_.tokens.take(std::nullopt);
  if (workload_.keyspace && read) {
    workload_.keyspace->describe(read->item.number, false, key);
  } else {
    traffic_.next_key(order.verb, activity, key);
  }
  if (workload_.trace) read = traffic_.tokens.take(key.item.hash);
  if (workload_.keyspace && !read) order.verb = Verb::kGets;
  if (read) key.item.token = read->item.token;
  Request& request = begin(activity, workload_.mix.id_of(order), activity.due);
  request.leads_to_cas = order.verb == Verb::kGets;
  router_->add(request, order, key.item, key.text(),
               read ? std::optional(read->server) : std::nullopt);
  router_->send(request);
}

void Client::finish(Part& part) {
  Request& request = *part.request;
  part.channel = nullptr;
  worker_.count(workload_.counters.bytes_received, request.operation.due, part.bytes_received);
  if (worker_.info().server_count > 1) request.operation.part_done(part.server, part.error.empty());
  if (!request.timed_out)
    traffic_.pool.note(part.server, part.error.empty() || part.bytes_received > 0);
  if (part.error.empty() && !request.timed_out) count_results(part);
  close_one_part(request);
}

void Client::count_results(const Part& part) {
  const Workload::Counters& counters = workload_.counters;
  const ll_ns due = part.request->operation.due;
  if (part.result == Result::kNotFound) worker_.count(counters.not_found, due);
  if (part.result == Result::kNotStored) worker_.count(counters.not_stored, due);
  if (part.result == Result::kConflict) worker_.count(counters.cas_conflicts, due);
  if (!is_read(part.verb)) return;
  for (const Item& item : part.items) {
    worker_.count(item.found ? counters.hits : counters.misses, due);
    worker_.observe(workload_.hit_ratio, due, item.found ? 1 : 0);
    if (part.verb == Verb::kGets && item.found && !part.request->leads_to_cas) {
      traffic_.tokens.keep({item, part.server});
    }
  }
}

void Client::close_one_part(Request& request) {
  if (--request.open_parts > 0) return;
  const char* error = nullptr;
  for (const auto& part : parts_of(request)) {
    if (error != nullptr || part->error.empty()) continue;
    error = part->error.c_str();
    request.operation.explain(part->error_kind, part->advice);
  }
  const bool is_ok = error == nullptr && !request.timed_out;
  if (const std::optional<sdk::CounterId> served = workload_.counters.keys_served; served && is_ok)
    worker_.count(*served, request.operation.due, request.keys);
  if (request.step) {
    if (is_ok && continue_step(request, *request.step)) return;
    traffic_.end_step(*request.step);
  }
  std::exchange(request.operation, {}).finish(error);
  if (!is_ok || !follow_up(request)) request.activity.finish();
  free_requests_.push_back(&request);
}

bool Client::follow_up(const Request& done) {
  if (done.leads_to_cas) {
    const Part& read = *done.parts.front();
    Item item = read.items.front();
    if (!item.found) item.token = kNoToken;
    Request& cas = begin(done.activity, workload_.mix.id_of({Verb::kCas}), worker_.event_time());
    router_->add(cas, {Verb::kCas, 1, read.ttl_seconds}, item, read.key(item), read.server);
    router_->send(cas);
    return true;
  }
  if (!workload_.fill) return false;
  Request* fill = nullptr;
  for (const auto& part : parts_of(done)) {
    const bool lacks_counter = is_arithmetic(part->verb) && part->result == Result::kNotFound;
    for (const Item& item : part->items) {
      // In a trace, a size of zero means that the real cache missed too, and the size is unknown.
      const bool is_unknown = workload_.trace && item.value_size == 0;
      const bool is_missing = lacks_counter || (is_read(part->verb) && !item.found);
      if (is_unknown || !is_missing) continue;
      if (fill == nullptr) fill = &begin(done.activity, *workload_.fill, worker_.event_time());
      router_->add(*fill, {Verb::kSet, 1, traffic_.draw_ttl()}, item, part->key(item));
      worker_.count(workload_.counters.filled_keys, fill->operation.due);
    }
    if (lacks_counter) break;  // its other parts are the same key, on the other replicas
  }
  if (fill != nullptr) router_->send(*fill);
  return fill != nullptr;
}

void Client::on_timeout(const ll_operation* operation) {
  const auto found =
      std::ranges::find(requests_, operation, [](auto& each) { return each->operation.handle; });
  if (found == requests_.end()) return;
  Request& request = **found;
  request.timed_out = true;
  ++request.open_parts;  // keeps it from ending in mid-loop
  for (const auto& part : parts_of(request)) {
    if (part->channel == nullptr) continue;
    traffic_.pool.note(part->server, false);
    part->channel->give_up(*part);
  }
  close_one_part(request);
}

}  // namespace loadline::kv
