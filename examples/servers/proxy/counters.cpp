#include "examples/servers/proxy/counters.hpp"

#include <algorithm>
#include <functional>

namespace loadline::proxy {

void Counters::add(const RequestRecord& record) {
  ++requests[static_cast<std::size_t>(record.verb)];
  errors += record.has_failed ? 1 : 0;
  keys += record.keys;
  hits += record.hits;
  misses += record.has_failed ? 0 : record.keys - record.hits;
  if (record.think_time >= 0) think_time.add(record.think_time);
  if (record.gap >= 0) gap.add(record.gap);
  network_wait.add(record.queued - record.arrived);
  queue_wait.add(record.taken - record.queued);
  server_time.add(record.served - record.taken);
  service_time.add(record.finished - record.taken);
  const Nanos response = record.replied - record.arrived;
  response_time.record(response);
  for (std::size_t mark = 0; mark < kResponseMarks.size(); ++mark)
    under_marks[mark] += response < kResponseMarks[mark] ? 1U : 0U;
}

void Counters::merge(const Counters& other) {
  std::ranges::transform(requests, other.requests, requests.begin(), std::plus());
  std::ranges::transform(under_marks, other.under_marks, under_marks.begin(), std::plus());
  for (const auto count : {&Counters::errors, &Counters::keys, &Counters::hits, &Counters::misses})
    this->*count += other.*count;
  for (const auto sum : {&Counters::think_time, &Counters::gap, &Counters::network_wait,
                         &Counters::queue_wait, &Counters::service_time, &Counters::server_time})
    (this->*sum).merge(other.*sum);
  for (std::size_t server = 0; server < servers.size(); ++server)
    servers[server].merge(other.servers[server]);
  response_time.merge(other.response_time);
}

}  // namespace loadline::proxy
