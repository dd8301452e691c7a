#include "core/load/arrival_schedule.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/quantity.hpp"

namespace loadline {
namespace {

/// Beyond any trial, and far from overflow.
constexpr auto kFarthest = static_cast<double>(4 * kLongestDuration);

double work_in(const RateStage& stage) {
  return static_cast<double>(stage.length) * (stage.from + stage.to) / 2;
}

}  // namespace

ArrivalSchedule::ArrivalSchedule(const LoadPlan& load, WorkerShare share, std::uint64_t seed,
                                 Nanos start, OwnArrivals own)
    : gaps_(load.gaps),
      random_(seed),
      own_(std::move(own)),
      start_(start),
      stages_(load.stages),
      next_(start) {
  if (own_.next) {
    nanos_per_unit_ = own_.rate / load.rate.value_or(own_.rate);
    move_to_own_arrival();
    return;
  }
  if (load.ramp_up > 0) stages_.insert(stages_.begin(), {load.ramp_up, 0, 1});
  for (const RateStage& stage : stages_) {
    staged_work_ += static_cast<Nanos>(work_in(stage));
    staged_length_ += stage.length;
  }
  // Even gaps interleave only if the workers' rates are equal.
  const bool is_even = gaps_.quantile(0) == gaps_.quantile(1);
  const double part = is_even && share.are_all_equal()
                          ? 1.0 / share.count
                          : share_of(share.part_of(load.most_clients()), load.most_clients());
  const double rate = load.rate.value_or(1) * part;
  constexpr double kMostDropDrawsPerSecond = 500'000;
  drop_stride_ = 1 + static_cast<std::uint64_t>(rate / kMostDropDrawsPerSecond);
  nanos_per_unit_ = kSecond / rate / gaps_.mean();
  if (is_even) {
    move_by(kSecond / rate * (share.index + 0.5) / share.count);
  } else {
    advance();
  }
}

void ArrivalSchedule::advance(std::uint64_t arrivals) {
  if (own_.next) {
    move_to_own_arrival();
    return;
  }
  move_by(gaps_.quantile(random_.share()) * nanos_per_unit_ * static_cast<double>(arrivals));
}

void ArrivalSchedule::move_to_own_arrival() {
  Nanos time = 0;
  const bool has_more = own_.next(time);
  const double offset = static_cast<double>(time) * nanos_per_unit_;
  next_ = std::max(next_, start_ + static_cast<Nanos>(std::min(offset, kFarthest)));
  if (!has_more) end_ = std::exchange(next_, kNever);
}

void ArrivalSchedule::move_by(double nanos) {
  fraction_ += std::min(nanos, kFarthest);
  const auto whole = static_cast<Nanos>(fraction_);
  fraction_ -= static_cast<double>(whole);
  unramped_ += whole;
  next_ = start_ + (unramped_ >= staged_work_ ? unramped_ - staged_work_ + staged_length_
                                              : time_within_stages());
}

Nanos ArrivalSchedule::time_within_stages() const {
  auto work = static_cast<double>(unramped_);
  Nanos time = 0;
  for (const RateStage& stage : stages_) {
    if (work < work_in(stage)) {
      // The rate that has been reached, and so the mean rate since the stage began.
      const double slope = (stage.to - stage.from) / static_cast<double>(stage.length);
      const double reached = std::sqrt(stage.from * stage.from + 2 * slope * work);
      return time + static_cast<Nanos>(share_of(2 * work, stage.from + reached));
    }
    work -= work_in(stage);
    time += stage.length;
  }
  return time;
}

}  // namespace loadline
