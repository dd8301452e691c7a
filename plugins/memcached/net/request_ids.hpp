#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <vector>

#include "net/part.hpp"

namespace loadline::memcached {

/// The 16-bit request ids of one UDP socket. They wrap around in well under a second, so an id is
/// passed over while it is in flight, and for a while after its reply failed to come.
class RequestIds {
 public:
  static constexpr std::size_t kMostInFlight = 30'000;

  /// An abandoned id rests for at least `rest`, unless ids run short.
  explicit RequestIds(ll_ns rest) : rest_(rest) {}

  /// Sets the part's id. Returns false if too many are in flight.
  bool assign(Part& part, ll_ns now);
  [[nodiscard]] Part* find(std::uint16_t id) const {
    Part* part = slots_[id & (slots_.size() - 1)];
    return part != nullptr && part->udp_id == id ? part : nullptr;
  }
  void release(const Part& part);
  /// Releases an id whose reply may yet come.
  void abandon(const Part& part);
  [[nodiscard]] bool is_abandoned(std::uint16_t id) const {
    return resting_[0][id] || resting_[1][id];
  }
  [[nodiscard]] std::vector<Part*> in_flight() const;

 private:
  Part*& slot_of(std::uint16_t id) { return slots_[id & (slots_.size() - 1)]; }
  void wake_oldest();

  std::vector<Part*> slots_ = std::vector<Part*>(64);  ///< A power of two, at most a quarter full.
  std::size_t count_ = 0;
  std::uint16_t next_ = 0;
  ll_ns rest_;
  std::array<std::bitset<65536>, 2> resting_;  ///< The newer generation first.
  std::size_t newly_resting_ = 0;
  ll_ns generation_start_ = 0;
};

}  // namespace loadline::memcached
