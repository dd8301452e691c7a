#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <tuple>
#include <vector>

namespace loadline {

/// The smallest rank, from 1, with at least `share` of `count` values at or below it.
inline std::uint64_t rank_of(double share, std::uint64_t count) {
  // The factor keeps 0.07 * 100 = 7.000000000000001 from rounding up to 8.
  const double rank = std::ceil(share * static_cast<double>(count) * (1 - 1e-14));
  return std::max<std::uint64_t>(1, static_cast<std::uint64_t>(rank));
}

/// A log-linear histogram: each power of two has 2^PrecisionBits buckets, none
/// narrower than 2^UnitBits. Count, sum, least and greatest value are exact. Unless it is
/// reserved, it holds only the span of buckets that has been used.
template <unsigned PrecisionBits, unsigned UnitBits, class Count>
class BasicHistogram {
 public:
  /// Larger values share the last bucket. In nanoseconds this is 73 minutes.
  static constexpr unsigned kValueBits = 42;
  static constexpr std::size_t kBuckets = std::size_t{kValueBits - UnitBits - PrecisionBits + 1}
                                          << PrecisionBits;

  static constexpr std::size_t bucket_of(std::int64_t value) {
    constexpr std::uint64_t kLinear = (std::uint64_t{2} << PrecisionBits) - 1;
    const std::uint64_t units =
        std::min(static_cast<std::uint64_t>(value), (std::uint64_t{1} << kValueBits) - 1) >>
        UnitBits;
    const std::uint64_t shift =
        static_cast<unsigned>(std::bit_width(units | kLinear)) - (PrecisionBits + 1);
    return (shift << PrecisionBits) + (units >> shift);
  }

  static constexpr std::int64_t lowest_in(std::size_t bucket) {
    const std::size_t shift = std::max<std::size_t>(bucket >> PrecisionBits, 1) - 1;
    return static_cast<std::int64_t>((bucket - (shift << PrecisionBits)) << (shift + UnitBits));
  }

  /// `value` is not negative. Inlined, so that a request's histograms miss the cache together.
  [[gnu::always_inline]] void record(std::int64_t value, std::uint64_t times = 1) {
    record_bucket_only(value, times);
    count_ += times;
    sum_ += static_cast<double>(value) * static_cast<double>(static_cast<std::int64_t>(times));
    min_ = std::min(min_, value);
    max_ = std::max(max_, value);
  }

  /// For a histogram of which only count_up_to is read.
  [[gnu::always_inline]] void record_bucket_only(std::int64_t value, std::uint64_t times = 1) {
    add_to_bucket(bucket_of(value), times);
  }

  [[gnu::always_inline]] void add_to_bucket(std::size_t bucket, std::uint64_t times) {
    if (bucket - first_ >= buckets_.size()) [[unlikely]] {
      cover(bucket, bucket + 1);
    }
    buckets_[bucket - first_] += static_cast<Count>(times);
  }

  void reserve() { cover(0, kBuckets); }
  /// Makes room at once for the values from `least` to `most`.
  void reserve(std::int64_t least, std::int64_t most) {
    if (bucket_of(least) <= bucket_of(most)) cover(bucket_of(least), bucket_of(most) + 1);
  }

  /// Calls `visit` with each bucket that is not empty and its count, in rising order.
  template <class Visit>
  void for_each_bucket(Visit visit) const {
    for (std::size_t index = 0; index < buckets_.size(); ++index) {
      if (buckets_[index] > 0) visit(first_ + index, std::uint64_t{buckets_[index]});
    }
  }

  void merge(const BasicHistogram& other) {
    std::size_t from = 0;
    std::size_t to = other.buckets_.size();
    while (from < to && other.buckets_[from] == 0) ++from;
    while (from < to && other.buckets_[to - 1] == 0) --to;
    if (from < to) {
      if (other.first_ + from < first_ || other.first_ + to > first_ + buckets_.size())
        cover(other.first_ + from, other.first_ + to);
      Count* own = buckets_.data() + (other.first_ + from - first_);
      std::transform(own, own + (to - from), other.buckets_.data() + from, own, std::plus{});
    }
    count_ += other.count_;
    sum_ += other.sum_;
    min_ = std::min(min_, other.min_);
    max_ = std::max(max_, other.max_);
  }

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] double sum() const { return sum_; }
  /// Counts from bucket 0 up; -n stands for n empty buckets.
  [[nodiscard]] std::vector<std::int64_t> runs() const {
    std::vector<std::int64_t> all;
    std::size_t next = 0;
    for_each_bucket([&](std::size_t bucket, std::uint64_t times) {
      if (bucket > next) all.push_back(-static_cast<std::int64_t>(bucket - next));
      all.push_back(static_cast<std::int64_t>(times));
      next = bucket + 1;
    });
    return all;
  }

  // The rest need at least one value.
  [[nodiscard]] std::int64_t min() const { return min_; }
  [[nodiscard]] std::int64_t max() const { return max_; }
  [[nodiscard]] double mean() const { return sum_ / static_cast<double>(count_); }
  [[nodiscard]] std::int64_t quantile(double share) const {
    return at_rank(rank_of(share, count_));
  }

  /// The middle of the bucket that holds the value of this rank.
  [[nodiscard]] std::int64_t at_rank(std::uint64_t rank) const {
    if (rank >= count_) return max_;
    std::size_t bucket = bucket_of(min_);
    for (std::uint64_t seen = buckets_[bucket - first_]; seen < rank;)
      seen += buckets_[++bucket - first_];
    return std::clamp((lowest_in(bucket) + lowest_in(bucket + 1)) / 2, min_, max_);
  }

  /// About how many values are at most `value`, taking them as even within its bucket.
  [[nodiscard]] double count_up_to(std::int64_t value) const {
    const std::size_t last = bucket_of(value);
    const auto width = static_cast<double>(lowest_in(last + 1) - lowest_in(last));
    const double part = std::min(1.0, static_cast<double>(value + 1 - lowest_in(last)) / width);
    double below = 0;
    for_each_bucket([&](std::size_t bucket, std::uint64_t times) {
      if (bucket <= last) below += (bucket < last ? 1 : part) * static_cast<double>(times);
    });
    return below;
  }

  bool operator==(const BasicHistogram& other) const {
    return runs() == other.runs() && count_ == other.count_ && sum_ == other.sum_ &&
           min_ == other.min_ && max_ == other.max_;
  }
  /// For sending it to another machine, along with its buckets.
  auto totals() { return std::tie(count_, sum_, min_, max_); }

 private:
  /// Widens the span, in steps that are large enough to be few.
  [[gnu::noinline]] void cover(std::size_t from, std::size_t to) {
    constexpr std::size_t kStep = std::size_t{1} << std::min(PrecisionBits, 7U);
    if (buckets_.empty()) first_ = from / kStep * kStep;
    const std::size_t first = std::min(first_, from / kStep * kStep);
    std::vector<Count> wider(std::max(first_ + buckets_.size(), (to + kStep - 1) / kStep * kStep) -
                             first);
    std::copy_n(buckets_.data(), buckets_.size(), wider.data() + (first_ - first));
    buckets_ = std::move(wider);
    first_ = first;
  }

  std::vector<Count> buckets_;
  std::size_t first_ = 0;  ///< The bucket that buckets_[0] counts.
  std::uint64_t count_ = 0;
  double sum_ = 0;
  std::int64_t min_ = std::numeric_limits<std::int64_t>::max();
  std::int64_t max_ = 0;
};

/// Three significant digits: a value read back is within 0.05% of the one recorded.
using Histogram = BasicHistogram<10, 0, std::uint64_t>;
/// Within 0.4%. Lags range over many powers of two, where finer buckets would not stay in cache.
using LagHistogram = BasicHistogram<7, 0, std::uint64_t>;
/// Within 3.2%. Tells how a percentile varies between batches.
using BatchHistogram = BasicHistogram<4, 0, std::uint64_t>;
/// Within 3.2% or half a microsecond, in under 2 KB.
using TimelineHistogram = BasicHistogram<4, 10, std::uint32_t>;

}  // namespace loadline
