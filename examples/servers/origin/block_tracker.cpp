#include "examples/servers/origin/block_tracker.hpp"

#include <utility>

namespace loadline::origin {

bool BlockTracker::holds(FileId file, std::uint64_t block) const {
  const auto place = places_.find({file, block});
  return place != places_.end() && place->second->dropped_at == kNever;
}

double BlockTracker::chain_before(FileId file, std::uint64_t block) const {
  const auto place = places_.find({file, block - 1});
  return place != places_.end() ? place->second->arrival.chain_bytes : 0;
}

void BlockTracker::note_read(FileId file, std::uint64_t block, const Arrival& arrival) {
  const auto bytes = static_cast<double>(arrival.bytes);
  totals_.disk_bytes += bytes;
  const auto [place, is_new] = places_.try_emplace({file, block});
  if (!is_new) {
    const Entry& old = *place->second;
    if (!old.is_used) {
      totals_.evicted_bytes += bytes;
      totals_.evicted_byte_seconds +=
          bytes * to_seconds(std::min(old.dropped_at, arrival.time) - old.arrival.time);
      totals_.evicted_byte_rates += bytes * arrival.relative_bit_rate;
    }
    (old.dropped_at == kNever ? held_ : dropped_).erase(place->second);
  }
  place->second = held_.insert(held_.end(), {place->first, arrival});
  make_room(arrival.time);
}

void BlockTracker::note_use(FileId file, std::uint64_t block) {
  const auto place = places_.find({file, block});
  if (place == places_.end() || place->second->dropped_at != kNever) return;
  Entry& entry = *place->second;
  if (!std::exchange(entry.is_used, true))
    totals_.used_bytes += static_cast<double>(entry.arrival.bytes);
  held_.splice(held_.end(), held_, place->second);
}

void BlockTracker::make_room(Nanos now) {
  constexpr std::size_t kMostRemembered = 500'000;  // 64 GB of files, in about 70 MB
  if (capacity_ > 0 && held_.size() > capacity_) {
    held_.front().dropped_at = now;
    dropped_.splice(dropped_.end(), held_, held_.begin());
  }
  Entries& remembered = capacity_ > 0 ? dropped_ : held_;
  if (remembered.size() <= kMostRemembered) return;
  places_.erase(remembered.front().key);
  remembered.pop_front();
}

}  // namespace loadline::origin
