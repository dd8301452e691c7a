#include "examples/servers/proxy/tally.hpp"

#include <algorithm>
#include <functional>

namespace loadline::proxy {

void Tally::add(const Journey& journey) {
  ++requests[static_cast<std::size_t>(journey.verb)];
  errors += journey.has_failed ? 1 : 0;
  keys += journey.keys;
  hits += journey.hits;
  misses += journey.has_failed ? 0 : journey.keys - journey.hits;
  if (journey.think_time >= 0) think_time.add(journey.think_time);
  if (journey.gap >= 0) gap.add(journey.gap);
  network_wait.add(journey.queued - journey.arrived);
  queue_wait.add(journey.taken - journey.queued);
  server_time.add(journey.served - journey.taken);
  service_time.add(journey.finished - journey.taken);
  const Nanos response = journey.replied - journey.arrived;
  response_time.record(response);
  for (std::size_t mark = 0; mark < kResponseMarks.size(); ++mark)
    under_marks[mark] += response < kResponseMarks[mark] ? 1U : 0U;
}

void Tally::merge(const Tally& other) {
  std::ranges::transform(requests, other.requests, requests.begin(), std::plus());
  std::ranges::transform(under_marks, other.under_marks, under_marks.begin(), std::plus());
  for (const auto count : {&Tally::errors, &Tally::keys, &Tally::hits, &Tally::misses})
    this->*count += other.*count;
  for (const auto sum : {&Tally::think_time, &Tally::gap, &Tally::network_wait, &Tally::queue_wait,
                         &Tally::service_time, &Tally::server_time})
    (this->*sum).merge(other.*sum);
  for (std::size_t server = 0; server < servers.size(); ++server)
    servers[server].merge(other.servers[server]);
  response_time.merge(other.response_time);
}

}  // namespace loadline::proxy
