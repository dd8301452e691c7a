#include "net/request_ids.hpp"

namespace loadline::memcached {
namespace {

constexpr std::size_t kAllIds = 65536;
/// Two such generations and those in flight still leave ids free.
constexpr std::size_t kLargestGeneration = 15'000;

}  // namespace

bool RequestIds::assign(Part& part, ll_ns now) {
  if (count_ == kMostInFlight) return false;
  if (now - generation_start_ > rest_) {
    generation_start_ = now;
    wake_oldest();
  }
  if (++count_ > slots_.size() / 4 && slots_.size() < kAllIds) {
    const std::vector<Part*> parts = in_flight();
    slots_.assign(2 * slots_.size(), nullptr);
    for (Part* each : parts) slot_of(each->udp_id) = each;
  }
  while (slot_of(next_) != nullptr || is_abandoned(next_)) ++next_;
  part.udp_id = next_++;
  slot_of(part.udp_id) = &part;
  return true;
}

void RequestIds::release(const Part& part) {
  slot_of(part.udp_id) = nullptr;
  --count_;
}

void RequestIds::abandon(const Part& part) {
  release(part);
  if (++newly_resting_ > kLargestGeneration) wake_oldest();
  resting_[0].set(part.udp_id);
}

std::vector<Part*> RequestIds::in_flight() const {
  std::vector<Part*> parts = slots_;
  std::erase(parts, nullptr);
  return parts;
}

void RequestIds::wake_oldest() {
  resting_[1] = resting_[0];
  resting_[0].reset();
  newly_resting_ = 0;
}

}  // namespace loadline::memcached
