#include "harness/cluster/wire.hpp"

#include <zstd.h>

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/variant.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>

namespace loadline {
namespace {

void put_number(std::string& bytes, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7U) bytes += static_cast<char>(number | 0x80U);
  bytes += static_cast<char>(number);
}

std::uint64_t take_number(const std::string& bytes, std::size_t& at) {
  std::uint64_t number = 0;
  for (unsigned shift = 0;; shift += 7) {
    const auto byte = static_cast<unsigned char>(bytes.at(at++));
    number |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return number;
  }
}

std::size_t checked_size(std::size_t result) {
  if (ZSTD_isError(result) != 0) throw std::runtime_error(ZSTD_getErrorName(result));
  return result;
}

template <class Value>
std::string write_whole(const Value& value) {
  std::ostringstream bytes;
  cereal::BinaryOutputArchive archive(bytes);
  archive(value);
  return std::move(bytes).str();
}

template <class Value>
void read_whole(std::string_view bytes, Value& value) {
  std::istringstream input{std::string(bytes)};
  cereal::BinaryInputArchive archive(input);
  archive(value);
}

}  // namespace

// A number for each bucket that is not empty: its count, times eight, plus the empty ones before
// it. A longer gap has a count of zero, and follows as a number of its own.
constexpr std::uint64_t kShortGaps = 8;

template <unsigned Precision, unsigned Unit, class Count>
// NOLINTNEXTLINE(misc-use-internal-linkage): cereal finds it by the namespace
void serialize(cereal::BinaryOutputArchive& archive,
               BasicHistogram<Precision, Unit, Count>& histogram) {
  auto [count, sum, min, max] = histogram.totals();
  std::string bytes;
  std::size_t next = 0;
  histogram.for_each_bucket([&](std::size_t bucket, std::uint64_t times) {
    std::uint64_t gap = bucket - std::exchange(next, bucket + 1);
    if (gap >= kShortGaps) {
      put_number(bytes, 0);
      put_number(bytes, std::exchange(gap, 0));
    }
    put_number(bytes, times * kShortGaps + gap);
  });
  archive(bytes, count, sum, min, max);
}

template <unsigned Precision, unsigned Unit, class Count>
// NOLINTNEXTLINE(misc-use-internal-linkage): cereal finds it by the namespace
void serialize(cereal::BinaryInputArchive& archive,
               BasicHistogram<Precision, Unit, Count>& histogram) {
  histogram = {};
  auto [count, sum, min, max] = histogram.totals();
  std::string bytes;
  archive(bytes, count, sum, min, max);
  if (count > 0) histogram.reserve(min, max);

  for (std::size_t at = 0, next = 0; at < bytes.size();) {
    const std::uint64_t number = take_number(bytes, at);
    next += number == 0 ? take_number(bytes, at) : number % kShortGaps;
    if (number != 0) histogram.add_to_bucket(next++, number / kShortGaps);
  }
}

template <class Archive, HasFields Struct>
void serialize(Archive& archive, Struct& whole) {  // NOLINT(misc-use-internal-linkage)
  visit_fields(whole, [&](const char* /*names*/, auto&... members) { archive(members...); });
}

LOADLINE_FIELDS(Fault, kind, text, advice)

LOADLINE_FIELDS(Series::Batch, count, ok, net_ok, sum, net_sum, values)
LOADLINE_FIELDS(Series::ThresholdCounts, threshold, below, net_below)
LOADLINE_FIELDS(Series, values, batches, thresholds)
LOADLINE_FIELDS(ErrorCauses::Entry, cause, count, kind, advice)
LOADLINE_FIELDS(ErrorCauses, entries)
LOADLINE_FIELDS(OperationMeasurements, counts, latency, net_latency, service_time, causes)
LOADLINE_FIELDS(PartMeasurements, counts, service_time)
LOADLINE_FIELDS(TimelinePoint, counts, completed, in_flight, longest_send_lag, latency)
LOADLINE_FIELDS(WorkerUsage, index, cpu, cpu_time, busy, stalled, outage, silence, requests,
                failed_wait, own_wait, other_wait, thought, server_queue, has_all_clients, rank)
LOADLINE_FIELDS(ClientCounts, served, starved_by_timeouts, starved_by_late_answers)
LOADLINE_FIELDS(Tally, count, failed, sum)
LOADLINE_FIELDS(LoadShape::Piece, start, length, from, to, area_before)
LOADLINE_FIELDS(LoadShape, pieces)
LOADLINE_FIELDS(Change, at, text)
LOADLINE_FIELDS(Measurements, window, batch_span, due_span, timeline_interval, timeout, operations,
                metrics, counters, net_counters, plugin_gives_net, servers, spans, timeline,
                server_timelines, metric_timelines, health, health_interval, stages, send_lag,
                read_lag, pauses, client_counts, workers, completed, waited_for_client,
                dropped_by_generator, cut_off, arrivals, clients, receive_drops, connections_opened,
                connections_lost, connects_failed, unanswered, faults)

LOADLINE_FIELDS(RankInfo, machine, kernel_id, host_id)
LOADLINE_FIELDS(Node, kind, text, children, null_keys, key, path, source, line, origins, quoted,
                secret, harmless, used)
LOADLINE_FIELDS(ServerName, host, port, scheme, path)
LOADLINE_FIELDS(Assignment, role, cpus, spare_cpus, spins, watches)
LOADLINE_FIELDS(WorkerShare, index, count, light_share, process, process_count)
LOADLINE_FIELDS(LiveTotals, ok, failed, latency_sum, arrivals)
LOADLINE_FIELDS(LiveSecond::Operation, id, counts, latency)
LOADLINE_FIELDS(LiveSecond, index, scenario, operations, is_last)
LOADLINE_FIELDS(RunnerStatus, ready, done, stopped, failing, not_failing, workers, totals, seconds)

namespace message {

using loadline::serialize;  // NOLINT(misc-unused-using-decls): cereal finds it by the namespace

LOADLINE_FIELDS(File, key, path, fingerprint, contents)
LOADLINE_FIELDS(Spec, spec, files, plugin_fingerprint, plugin_folders, server_count, traces,
                is_first)
LOADLINE_FIELDS(Servers, names, assignment)
LOADLINE_FIELDS(Begin::Part, scenario, rate, clients, may_abort, shares)
LOADLINE_FIELDS(Begin, prepares, number, every_rule_aborts, is_live, events, ramp_up, loads_before,
                warmup, duration, has_count, shared_start, assignment, parts)
LOADLINE_FIELDS(Start, time)
LOADLINE_FIELDS(Stop, time)
LOADLINE_FIELDS(Collect, window)
LOADLINE_FIELDS(Reply, exit_code, out, err)
LOADLINE_FIELDS(Status, runner, window, is_interrupted)
LOADLINE_FIELDS(Result, figures, measurements)
template <class Archive>
void serialize(Archive&, HostCommand&) {}  // NOLINT(*-internal-linkage, *-named-parameter)

}  // namespace message

std::string encode(const message::Any& message) { return write_whole(message); }

message::Any decode(std::string_view bytes) {
  message::Any message;
  read_whole(bytes, message);
  return message;
}

bool is_status(std::string_view bytes) {
  static const std::string tag = encode(message::Status()).substr(0, sizeof(std::int32_t));
  return bytes.starts_with(tag);
}

std::string pack(const Measurements& measurements) {
  const std::string plain = write_whole(measurements);
  std::string packed(ZSTD_compressBound(plain.size()), '\0');
  packed.resize(
      checked_size(ZSTD_compress(packed.data(), packed.size(), plain.data(), plain.size(), 1)));
  return packed;
}

void unpack(std::string_view bytes, Measurements& into) {
  std::string plain(checked_size(ZSTD_getFrameContentSize(bytes.data(), bytes.size())), '\0');
  checked_size(ZSTD_decompress(plain.data(), plain.size(), bytes.data(), bytes.size()));
  read_whole(plain, into);
}

}  // namespace loadline
