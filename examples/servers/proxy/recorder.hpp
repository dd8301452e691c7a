#pragma once

#include <deque>
#include <ostream>
#include <span>

#include "examples/servers/common/figures.hpp"
#include "examples/servers/proxy/counters.hpp"
#include "examples/servers/proxy/settings.hpp"
#include "examples/servers/proxy/work_queue.hpp"

namespace loadline::proxy {

/// Gathers the workers' stats into totals and windows. Any thread may call it.
class Recorder {
 public:
  Recorder(const Settings& settings, WorkQueue& queue);

  WorkerStats& worker_stats(std::size_t worker) { return worker_stats_[worker]; }
  /// The thread whose CPU time counts as the network thread's.
  void watch_network_thread(pthread_t thread);

  /// The running totals. It also ends the window, if a second has passed or `is_last`.
  std::vector<servers::Figure> collect(bool is_last = false);
  /// The reply to `stats KIND`.
  std::string stats(std::string_view kind, std::size_t clients);
  /// The totals and all windows that are kept.
  std::string json();
  /// Writes the requests since the last call as CSV lines. Returns how many.
  std::size_t write_log(std::ostream& log);
  static const char* log_header();

 private:
  struct Span {
    double start = 0;  ///< Seconds since the proxy started.
    double end = 0;
    std::vector<servers::Figure> figures;
    std::vector<std::pair<std::size_t, std::uint64_t>> histogram;  ///< Buckets and their counts.
  };

  /// Empties the stats, and gives all since the start. The lock is held.
  Span gather();
  [[nodiscard]] std::vector<servers::Figure> figures_at(double seconds) const;
  [[nodiscard]] std::vector<std::pair<std::string, std::uint64_t>> counts() const;
  [[nodiscard]] std::string json_of(const Span& whole, std::size_t windows, bool on_one_line) const;

  const Settings& settings_;
  WorkQueue& queue_;
  const Nanos start_ = read_clock();
  std::deque<WorkerStats> worker_stats_;
  std::mutex mutex_;
  std::optional<clockid_t> network_clock_;
  Nanos network_time_ = 0;
  Counters total_;
  std::vector<Sum> workers_;
  BatchHistogram window_histogram_;
  Span before_window_;
  std::deque<Span> windows_;
};

}  // namespace loadline::proxy
