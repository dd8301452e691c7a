#include "kv/trace/replay.hpp"

namespace loadline::kv {

Replay::Replay(const Trace& trace, const ll_worker_info& worker)
    : trace_(trace),
      loops_(trace.loops || !worker.own_arrivals),
      worker_index_(worker.index),
      worker_count_(worker.count),
      file_(trace.path) {
  while (read_ahead()) {
  }
}

bool Replay::advance(ll_ns& time) {
  const auto time_of = [&](double seconds) {
    return trace_.speed > 0 ? static_cast<ll_ns>(std::min(seconds * 1e9 / trace_.speed, 0x1p62))
                            : 0;
  };
  while (played_ == playing_.records.size()) {
    while (read_ahead()) {
    }
    if (coming_.total == 0) {
      time = time_of(static_cast<double>(seconds_read_));
      return false;
    }
    std::swap(playing_, coming_);
    played_ = coming_.total = 0;
    coming_.records.clear();
    coming_.keys.clear();
  }
  for (std::uint32_t lines = 0; lines < 2 * worker_count_ && read_ahead();) ++lines;
  ++played_;
  time = time_of(static_cast<double>(playing_.number) + (record().place + 0.5) / playing_.total);
  return true;
}

void Replay::describe(Key& key) const {
  key.item = record().item;
  key.clamped = record().clamped;
  key.set_text(std::string_view(playing_.keys).substr(key.item.key_offset, key.item.key_size));
}

bool Replay::read_ahead() {
  if (!held_) held_ = file_.next();
  if (!held_ && loops_) {
    lap_start_ = seconds_read_;
    first_lap_seconds_ = std::min(first_lap_seconds_, lap_start_);
    file_ = TraceFile(trace_.path);
    held_ = file_.next();
  }
  if (!held_ || (coming_.total > 0 && lap_start_ + held_->second != coming_.number)) return false;
  coming_.number = lap_start_ + held_->second;
  seconds_read_ = coming_.number + 1;
  if (lines_++ % worker_count_ == worker_index_) keep(*held_);
  ++coming_.total;
  held_.reset();
  return true;
}

void Replay::keep(const TraceLine& line) {
  Key key;
  key.item = {.hash = hash_of(line.key), .value_size = line.value_size};
  key.limit_value(trace_.max_value_size);
  // Anonymising changed the keys' lengths; the size column has the true one.
  key.set_digits(key.item.hash, line.key_size);
  if (line.key.size() <= line.key_size && is_plain_key(line.key)) {
    std::fill_n(key.bytes.begin(), line.key_size, '~');
    line.key.copy(key.bytes.data(), line.key.size());
  }
  key.item.key_offset = static_cast<std::uint32_t>(coming_.keys.size());
  coming_.keys += key.text();
  coming_.records.push_back({key.item, line.verb, key.clamped, line.ttl_seconds, coming_.total});
}

}  // namespace loadline::kv
