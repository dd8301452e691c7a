#pragma once

#include <mutex>

#include "core/base/clock.hpp"
#include "core/stats/histogram.hpp"
#include "examples/servers/proxy/request.hpp"

namespace loadline::proxy {

/// The life of one request in the proxy. docs/proxy.md defines the spans between its times.
struct RequestRecord {
  std::uint64_t client = 0;
  Verb verb = Verb::kGet;
  std::size_t keys = 0;
  std::size_t hits = 0;
  bool has_failed = false;
  Nanos think_time = -1;  ///< Negative for a connection's first request.
  Nanos gap = -1;         ///< Since the one before, from any client.
  Nanos arrived = 0;
  Nanos queued = 0;
  Nanos taken = 0;
  Nanos served = 0;
  Nanos replied = 0;
  Nanos finished = 0;  ///< Sending the reply takes time too.
};

struct Sum {
  void add(Nanos time) {
    ++count;
    total += time;
  }
  void merge(const Sum& other) {
    count += other.count;
    total += other.total;
  }
  std::uint64_t count = 0;
  Nanos total = 0;
};

/// What has been counted, by one worker or by all.
struct Counters {
  static constexpr std::array<Nanos, 6> kResponseMarks{100 * kMicrosecond, 300 * kMicrosecond,
                                                       kMillisecond,       3 * kMillisecond,
                                                       10 * kMillisecond,  30 * kMillisecond};

  explicit Counters(std::size_t server_count) : servers(server_count) {}
  void add(const RequestRecord& record);
  void merge(const Counters& other);

  std::array<std::uint64_t, kVerbs.size()> requests{};
  std::uint64_t errors = 0;
  std::uint64_t keys = 0;  ///< Of gets.
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  Sum think_time, gap, network_wait, queue_wait, service_time, server_time;
  std::vector<Sum> servers;
  BatchHistogram response_time;
  std::array<std::uint64_t, kResponseMarks.size()> under_marks{};
};

/// One worker's own figures. Its lock is taken by others only to empty it.
struct WorkerStats {
  explicit WorkerStats(std::size_t server_count) : counters(server_count) {}

  std::mutex mutex;
  Counters counters;
  std::vector<RequestRecord> records;  ///< For the log.
};

}  // namespace loadline::proxy
