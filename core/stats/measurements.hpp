#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/clock.hpp"
#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/stats/histogram.hpp"
#include "core/stats/qos_rule.hpp"

// What a trial measured. It all merges by addition, across threads and machines alike.
// "Net" always means: with the generator's own delay taken out.
namespace loadline {

inline constexpr std::size_t kBatches = 20;
inline constexpr std::size_t kMaxCauseLength = 400;
inline constexpr std::size_t kMostTimelines = 64;

struct Counts {
  std::uint64_t scheduled = 0;
  std::uint64_t ok = 0;
  std::uint64_t errors = 0;
  std::uint64_t timeouts = 0;
  std::uint64_t unsent = 0;
  /// Sent, and still within their timeout when the trial ended. Rules must not overlook them, so
  /// they are among `scheduled` and `timeouts` here, but not in a result: see reported().
  std::uint64_t unfinished = 0;

  [[nodiscard]] std::uint64_t failed() const { return errors + timeouts + unsent; }
  [[nodiscard]] Counts reported() const {
    return {scheduled - unfinished, ok, errors, timeouts - unfinished, unsent, unfinished};
  }
  void merge(const Counts& other);
};

/// An operation's latencies or a metric's values, kept so that QoS rules can be judged exactly.
struct Series {
  struct Batch {
    std::uint64_t count = 0;
    std::uint64_t ok = 0;
    std::uint64_t net_ok = 0;
    double sum = 0;  ///< An error adds the timeout.
    double net_sum = 0;
    BatchHistogram values;

    void merge(const Batch& other);
  };

  /// How many successes were below a rule's threshold, in each batch.
  struct ThresholdCounts {
    std::int64_t threshold = 0;
    std::array<std::uint64_t, kBatches> below{};
    std::array<std::uint64_t, kBatches> net_below{};
  };

  Histogram values;  ///< Errors are not in it.
  std::array<Batch, kBatches> batches;
  std::vector<ThresholdCounts> thresholds;

  /// `threshold` is that of a rule that the measurements were made for.
  [[nodiscard]] const ThresholdCounts& counts_below(std::int64_t threshold) const;
  void merge(const Series& other);
};

/// How far apart the timeline's points lie, for a window of this length.
Nanos timeline_interval_for(Nanos window);

/// What a plugin says of an error beside its cause. See ll_host::operation_explain.
struct ErrorNote {
  ll_error_kind kind = LL_ERROR_OUTAGE;
  const char* advice = nullptr;
};

struct ErrorCause {
  std::string_view text;
  ErrorNote note{};
};

/// Errors by cause, in bounded memory whatever a server sends.
struct ErrorCauses {
  struct Entry {
    std::string cause;
    std::uint64_t count = 0;
    ll_error_kind kind = LL_ERROR_OUTAGE;
    std::string advice{};
  };
  std::vector<Entry> entries;

  void add(const ErrorCause& error, std::uint64_t count);
  void merge(const ErrorCauses& other);
};

struct OperationMeasurements {
  Counts counts;
  Series latency;
  Histogram net_latency;
  Histogram service_time;
  ErrorCauses causes;

  void merge(const OperationMeasurements& other);
};

/// One server's parts of the operations, or one of a plugin's spans.
struct PartMeasurements {
  Counts counts;
  Histogram service_time;  ///< Not latency: a wait for a free client may be another server's doing.

  void merge(const PartMeasurements& other);
};

struct TimelinePoint {
  Counts counts;                ///< Of the requests that were due in this interval.
  std::uint64_t completed = 0;  ///< Successes that ended in it.
  Nanos in_flight = 0;  ///< Summed over requests; divided by the interval, the mean outstanding.
  Nanos longest_send_lag = 0;
  TimelineHistogram latency;

  void merge(const TimelinePoint& other);
};

/// What one interval of the window saw of something, where a histogram would be too much.
struct Tally {
  std::uint32_t count = 0;
  std::uint32_t failed = 0;  ///< Among `count`.
  double sum = 0;            ///< Of the times, or of a metric's ticks.

  void merge(const Tally& other);
};
using TallyTimeline = std::vector<Tally>;

/// How one worker spent the window.
struct WorkerUsage {
  std::uint32_t index = 0;
  int cpu = -1;  ///< -1 if it could not be pinned.
  Nanos cpu_time = 0;
  Nanos busy = 0;  ///< Neither asleep nor spinning.
  Nanos stalled = 0;
  Nanos outage = 0;   ///< While all of its requests, or all to one server, failed.
  Nanos silence = 0;  ///< Long waits during which none of its requests was answered.
  std::uint64_t requests = 0;
  double failed_wait = 0;  ///< The part of other_wait that ended in failure.
  /// What its clients waited for, summed over requests: this worker; the server or a think time.
  double own_wait = 0;
  double other_wait = 0;
  double thought = 0;  ///< The think times inside operations that count.
  Nanos server_queue =
      0;  ///< The standing queue at the server as the window closed; see QueueGauge.
  bool has_all_clients = false;  ///< It may add no more.
  std::string rank{};            ///< As in "rank 2 (host)", if there are several.

  [[nodiscard]] std::string name() const;
  /// The share of its clients' waiting that it caused.
  [[nodiscard]] double own_wait_share() const { return share_of(own_wait, own_wait + other_wait); }
};

/// What became of each client. One starves if it has no timely answer in the whole window, and
/// spends half of it waiting.
struct ClientCounts {
  std::uint64_t served = 0;
  std::uint64_t starved_by_timeouts = 0;
  std::uint64_t starved_by_late_answers = 0;
};

struct Measurements {
  Measurements() = default;
  /// `interval` is the timeline's; zero for the usual one.
  Measurements(const Figures& figures, const std::vector<QosRule>& rules, Nanos planned_window,
               Nanos interval = 0);

  Nanos window = 0;      ///< Shorter than planned if the trial was stopped.
  Nanos batch_span = 0;  ///< What the batches cover together.
  /// With a count: from the window's start until its last request was due. Otherwise zero.
  Nanos due_span = 0;
  Nanos timeline_interval = kSecond;
  Nanos timeout = 0;
  std::vector<OperationMeasurements> operations;
  std::vector<Series> metrics;
  std::vector<std::uint64_t> counters;
  std::vector<std::uint64_t> net_counters;
  bool plugin_gives_net = false;          ///< If not, its net figures only repeat the others.
  std::vector<PartMeasurements> servers;  ///< Empty unless there are several.
  std::vector<PartMeasurements> spans;
  std::vector<TimelinePoint> timeline;
  /// With the timeline's intervals, for the first kMostTimelines servers and metrics.
  std::vector<TallyTimeline> server_timelines;
  std::vector<TallyTimeline> metric_timelines;
  /// Requests and their net latencies by when they were due, finely enough to time a recovery.
  /// Empty unless the trial has changes.
  TallyTimeline health;
  Nanos health_interval = 0;
  std::vector<Measurements> stages;  ///< As in the load's plan.
  LagHistogram send_lag;
  LagHistogram read_lag;
  BatchHistogram pauses;  ///< How long each pause of the server lasted within the window.
  ClientCounts client_counts;
  std::vector<WorkerUsage> workers;
  std::uint64_t completed = 0;          ///< Successes that ended in the window.
  std::uint64_t waited_for_client = 0;  ///< Arrivals that found every client busy.
  std::uint64_t dropped_by_generator =
      0;                            ///< Failures that an on-time generator would not have had.
  std::uint64_t cut_off = 0;        ///< Still open, and not yet late, when the trial was stopped.
  std::uint64_t arrivals = 0;       ///< Activities that came due.
  std::uint64_t clients = 0;        ///< That were made.
  std::uint64_t receive_drops = 0;  ///< Datagrams that found our own buffer full.
  std::uint64_t connections_opened = 0;  ///< Streams, in the whole trial.
  std::uint64_t connections_lost = 0;
  std::uint64_t connects_failed = 0;
  std::uint64_t unanswered = 0;  ///< Also outside the window: the server may still hold them.
  std::vector<Fault> faults;

  /// Gives every histogram its full size, so that recording allocates nothing. With many operations
  /// and metrics that would take too much memory, and theirs grow on use.
  void reserve();
  /// These two are for a window whose length is not known in advance. The first joins the batches
  /// in pairs. The second makes room for a time from the window's start.
  void double_batch_span();
  void extend_timeline(Nanos time);
  /// How many of the batches lie wholly within the time in which requests came due.
  [[nodiscard]] std::size_t whole_batches() const;
  void add_fault(const Fault& fault);
  [[nodiscard]] bool has_bad_input() const;
  void merge(const Measurements& other);
  /// Adds those of another workload in the same window. Its operations follow these, and its
  /// plugin's own figures are left out.
  void join(const Measurements& other);
  [[nodiscard]] Counts total_counts() const;
  [[nodiscard]] OperationMeasurements total() const;
  /// Successes per second.
  [[nodiscard]] double throughput() const;

 private:
  void double_timeline_interval();
  void merge_aligned(const Measurements& other);
  /// The part of merge() and join() that does not depend on the workload.
  void add_totals(const Measurements& other);
};

}  // namespace loadline
