#include "core/load/arrival_schedule.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace loadline {
namespace {

/// Beyond any trial, and far from overflow.
constexpr auto kFarthest = static_cast<double>(4 * kLongestDuration);

}  // namespace

ArrivalSchedule::ArrivalSchedule(const LoadPlan& load, WorkerShare share, std::uint64_t seed,
                                 Nanos start, OwnArrivals own)
    : gaps_(load.gaps),
      random_(seed),
      own_(std::move(own)),
      start_(start),
      ramp_up_(load.ramp_up),
      next_(start) {
  if (own_.next) {
    nanos_per_unit_ = own_.rate / load.rate.value_or(own_.rate);
    move_to_own_arrival();
    return;
  }
  // Even gaps interleave only if the workers' rates are equal.
  const bool is_even = gaps_.quantile(0) == gaps_.quantile(1);
  const double part =
      is_even && share.are_all_equal()
          ? 1.0 / share.count
          : static_cast<double>(share.part_of(load.clients)) / static_cast<double>(load.clients);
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
  // A rate that rises evenly brings half as many arrivals while it rises.
  next_ = start_ + (unramped_ >= ramp_up_ / 2
                        ? unramped_ + ramp_up_ / 2
                        : static_cast<Nanos>(std::sqrt(2.0 * static_cast<double>(ramp_up_) *
                                                       static_cast<double>(unramped_))));
}

}  // namespace loadline
