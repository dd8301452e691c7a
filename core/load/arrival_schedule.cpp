#include "core/load/arrival_schedule.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/quantity.hpp"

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
      shape_(load.whole_shape()),
      next_(start) {
  if (own_.next) {
    nanos_per_unit_ = own_.rate / load.rate.value_or(own_.rate);
    move_to_own_arrival();
    return;
  }
  shape_length_ = shape_.length();
  shape_area_ = std::llround(shape_.area_until(shape_length_));
  // Even gaps interleave only if the workers' rates are equal.
  const bool is_even = gaps_.quantile(0) == gaps_.quantile(1);
  is_shared_equally_ = is_even && share.are_all_equal();
  const double part = is_shared_equally_
                          ? 1.0 / share.count
                          : share_of(share.part_of(load.most_clients()), load.most_clients());
  const double rate = load.rate.value_or(1) * part;
  constexpr double kMostDropDrawsPerSecond = 500'000;
  drop_stride_ =
      1 + static_cast<std::uint64_t>(rate * load.shape.highest() / kMostDropDrawsPerSecond);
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
  unshaped_ += whole;
  next_ = start_ + (unshaped_ >= shape_area_ ? unshaped_ - shape_area_ + shape_length_
                                             : shape_.time_of_area(static_cast<double>(unshaped_)));
}

}  // namespace loadline
