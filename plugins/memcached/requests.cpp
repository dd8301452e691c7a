#include "requests.hpp"

namespace loadline::memcached {

Request& Requests::begin(const sdk::Activity& activity, const sdk::Operation& operation) {
  Request& request = requests_.take();
  request.activity = activity;
  request.operation = operation;
  request.timed_out = false;
  request.error.clear();
  return request;
}

Part& Requests::add_part(Request& request, Verb verb) {
  Part& part = parts_.take();
  part.reset(verb);
  part.request = &request;
  part.next = nullptr;
  part.bytes_received = 0;
  ++request.open_parts;
  return part;
}

void Requests::count_sent(const Part& part, std::size_t bytes) {
  worker_.count(workload_.counters.bytes_sent, part.request->operation.due, bytes);
}

void Requests::finish(Part& part) {
  Request& request = *part.request;
  const ll_ns due = request.operation.due;
  const Workload::Counters& counters = workload_.counters;
  worker_.count(counters.bytes_received, due, part.bytes_received);
  if (!part.error.empty()) {
    if (request.error.empty()) request.error = part.error;
  } else if (part.verb == Verb::kGet && !request.timed_out) {
    const std::size_t keys = part.items.size();
    if (part.hits > 0) worker_.count(counters.hits, due, part.hits);
    if (part.hits < keys) worker_.count(counters.misses, due, keys - part.hits);
    for (std::size_t key = 0; key < keys; ++key) {
      worker_.observe(workload_.hit_ratio, due, key < part.hits ? 1 : 0);
    }
  }
  parts_.give_back(part);
  if (--request.open_parts > 0) return;
  request.operation.finish(request.error.empty() ? nullptr : request.error.c_str());
  request.activity.finish();
  requests_.give_back(request);
}

}  // namespace loadline::memcached
