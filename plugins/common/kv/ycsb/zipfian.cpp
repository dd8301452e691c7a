#include "kv/ycsb/zipfian.hpp"

#include <algorithm>
#include <cmath>

namespace loadline::kv::ycsb {
namespace {

constexpr double kExponent = 0.99;
constexpr double kPower = 1 - kExponent;

double weight_of_rank(std::uint64_t from_one) {
  return std::pow(static_cast<double>(from_one), -kExponent);
}

const double kFirstTwoWeights = 1 + weight_of_rank(2);

/// Past the first ranks, the area under the curve is exact to seven digits.
double sum_of_weights(std::uint64_t count) {
  const std::uint64_t head = std::min<std::uint64_t>(count, 1000);
  double sum = 0;
  for (std::uint64_t rank = 1; rank <= head; ++rank) sum += weight_of_rank(rank);
  const auto area_to = [](std::uint64_t rank) {
    return std::pow(static_cast<double>(rank) + 0.5, kPower) / kPower;
  };
  return sum + (area_to(count) - area_to(head));
}

}  // namespace

std::uint64_t scatter(std::uint64_t number) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (unsigned shift = 0; shift < 64; shift += 8)
    hash = (hash ^ ((number >> shift) & 0xffU)) * 0x100000001b3;
  return hash >> 63U == 0 ? hash : 0 - hash;
}

Zipfian::Zipfian(std::uint64_t count) : count_(count), weight_sum_(sum_of_weights(count)) {
  fit_tail();
}

void Zipfian::grow_to(std::uint64_t count) {
  if (count <= count_) return;
  while (count_ < count) weight_sum_ += weight_of_rank(++count_);
  fit_tail();
}

// The tail is a power curve that starts at rank 2 and ends at the count.
void Zipfian::fit_tail() {
  if (count_ > 2)
    tail_slope_ = (1 - std::pow(2 / static_cast<double>(count_), kPower)) /
                  (1 - kFirstTwoWeights / weight_sum_);
}

std::uint64_t Zipfian::draw(sdk::Random& random) const {
  const double share = random.share();
  if (share * weight_sum_ < 1) return 0;
  if (share * weight_sum_ < kFirstTwoWeights) return 1;
  const double place = std::pow(1 - tail_slope_ * (1 - share), 1 / kPower);
  return std::min(count_ - 1, static_cast<std::uint64_t>(static_cast<double>(count_) * place));
}

}  // namespace loadline::kv::ycsb
