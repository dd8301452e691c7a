#include "harness/system/monitor/monitor.hpp"

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/system/host/cpus.hpp"

namespace loadline {
namespace {

std::vector<ProcessReader> readers_of(const std::vector<WatchedProcess>& processes,
                                      ProcessTable& table) {
  if (!processes.empty()) table.refresh();
  return collect(processes, [&](const WatchedProcess& each) { return ProcessReader(each, table); });
}

}  // namespace

Monitor::Monitor(const std::vector<WatchedProcess>& processes, const std::vector<int>& cpus,
                 Nanos length, Nanos interval)
    : processes_(readers_of(processes, table_)),
      length_(length),
      interval_(interval),
      thread_([this, cpus](const std::stop_token& stop) {
        run_on(cpus);
        watch(stop);
      }) {}

void Monitor::start_at(Nanos window_start) {
  const std::scoped_lock lock(mutex_);
  if (window_start_ != kNever) return;
  window_start_ = window_start;
  wake_.notify_one();
}

void Monitor::watch(const std::stop_token& stop) {
  /// Readings are skipped so that they take at most one part in so many of a core.
  constexpr Nanos kLeastPauseOverCost = 200;
  std::unique_lock lock(mutex_);
  if (!wake_.wait(lock, stop, [&] { return window_start_ != kNever; })) return;
  for (Nanos planned = 0;;) {
    wake_.wait_for(lock, stop, std::chrono::nanoseconds(window_start_ + planned - read_clock()),
                   [] { return false; });
    const Nanos before = read_clock(CLOCK_THREAD_CPUTIME_ID);
    take_reading(std::min(planned, read_clock() - window_start_));
    const Nanos cost = read_clock(CLOCK_THREAD_CPUTIME_ID) - before;
    if (readings_.size() > 1) cpu_time_ += cost;
    if (stop.stop_requested() || planned == length_) return;
    planned = std::min(length_, planned + (1 + kLeastPauseOverCost * cost / interval_) * interval_);
    // A moment at the end is too short for the kernel's ticks, and joins the span before it.
    if (length_ - planned < interval_ / 4) planned = length_;
  }
}

void Monitor::take_reading(Nanos planned) {
  const Nanos now = read_clock();
  const double seconds = readings_.empty() ? 0 : to_seconds(now - readings_.back().time);
  HostFigures totals = readings_.empty() ? HostFigures() : readings_.back().totals;
  machine_.read(totals, seconds);
  if (!processes_.empty()) table_.refresh();
  for (ProcessReader& process : processes_) process.read(totals, seconds);
  readings_.push_back({planned, now, std::move(totals)});
}

HostRecord Monitor::finish(Nanos window) {
  thread_.request_stop();
  thread_.join();
  // A trial that was cut short went on draining after its window.
  while (readings_.size() > 2 && readings_.back().planned > window) readings_.pop_back();
  HostRecord record;
  record.whole.hardware_counters =
      processes_.empty() ? "No hardware counters: no server of this machine was monitored."
                         : processes_.back().counters_note();
  const auto rates = [](const Reading& from, const Reading& to) {
    return rates_between(from.totals, to.totals, to_seconds(to.time - from.time));
  };
  constexpr Nanos kShortestSpan = 50 * kMillisecond;  // five of the kernel's ticks
  if (readings_.size() < 2 || readings_.back().time - readings_.front().time < kShortestSpan)
    return record;
  for (const ProcessReader& process : processes_) {
    if (!process.warning().empty()) record.warnings.push_back(process.warning());
  }
  for (std::size_t index = 1; index < readings_.size(); ++index) {
    const Reading& from = readings_[index - 1];
    const Reading& to = readings_[index];
    if (to.time - from.time >= kShortestSpan)
      record.spans.push_back(
          {to_seconds(from.planned), to_seconds(to.planned - from.planned), rates(from, to)});
  }
  record.whole.figures = rates(readings_.front(), readings_.back());
  record.whole.monitor_cores =
      round_to_digits(share_of(cpu_time_, readings_.back().time - readings_.front().time), 4);
  return record;
}

}  // namespace loadline
