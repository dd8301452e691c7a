#include "examples/servers/origin/store.hpp"

#include <cmath>

namespace loadline::origin {
namespace {

/// What is looked at, and read without prefetching, at one time.
constexpr std::uint64_t kStride = 4 * kBlock;

}  // namespace

Store::Disk::Disk(Store& owner, bool simulated)
    : store(owner),
      is_simulated(simulated),
      arm(
          owner.loop_.timers(),
          [](void* user) {
            auto& self = *static_cast<Disk*>(user);
            self.store.finish(self, self.free_at);
          },
          this) {
  if (!simulated) reader.emplace();
}

Store::Store(const Settings& settings, const std::string& root, EventLoop& loop, Listener listener)
    : settings_(settings),
      root_(root),
      loop_(loop),
      listener_(std::move(listener)),
      totals_{.prefetch_size = settings.prefetch_size},
      tracker_(settings.is_simulated ? settings.cache_size : 0, totals_),
      tuner_(settings.prefetch_size),
      results_(loop, [](const std::function<void()>& deliver) { deliver(); }) {}

Store::Disk& Store::disk_of(std::uint64_t device, bool is_simulated) {
  return disks_.try_emplace({device, is_simulated}, *this, is_simulated).first->second;
}

std::optional<Opening> Store::open(std::uint64_t connection, const std::string& path) {
  if (Opening cached = root_.open(path, false); cached.file || cached.status != 0) return cached;
  // NOLINTNEXTLINE(*-unchecked-optional-access): a real disk has one
  Reader& reader = *disk_of(root_.device(), false).reader;
  reader.post([this, connection, path] {
    results_.post([this, connection, opening = root_.open(path, true)] {
      listener_.on_opened(connection, opening);
    });
  });
  return std::nullopt;
}

std::uint64_t Store::cached_until(const Want& want, const Disk& disk) const {
  const File& file = *want.file;
  std::uint64_t end = std::min(want.end, want.first + kStride);
  if (disk.is_simulated) {
    std::uint64_t block = want.first / kBlock;
    while (block * kBlock < end && tracker_.holds(file.id, block)) ++block;
    return std::clamp(block * kBlock, want.first, end);
  }
  // The kernel counts pages as cached while they are still on their way.
  if (const std::optional<Read>& read = disk.under_way;
      read && read->want.file->id == file.id && want.first < read->end_block * kBlock)
    end = std::clamp(read->first_block * kBlock, want.first, end);
  if (end == want.first || file.is_resident(want.first, end)) return end;
  const std::uint64_t block_end = (want.first / kBlock + 1) * kBlock;
  return block_end < end && file.is_resident(want.first, block_end) ? block_end : want.first;
}

std::uint64_t Store::ready_bytes(const Want& want) {
  Want ready = want;
  for (const bool is_simulated : {true, false}) {
    if (is_simulated && !settings_.is_simulated) continue;
    Disk& disk = disk_of(want.file->id.device, is_simulated);
    ready.end = cached_until(ready, disk);
    if (ready.end > ready.first) continue;
    disk.queue.push_back({want, read_clock()});
    if (!disk.under_way) results_.post([this, &disk] { start_next(disk); });
    break;
  }
  return ready.end - ready.first;
}

void Store::start_next(Disk& disk) {
  while (!disk.under_way && !disk.queue.empty()) {
    Read read = std::move(disk.queue.front());
    disk.queue.pop_front();
    if (cached_until(read.want, disk) > read.want.first) {  // an earlier read has brought it
      listener_.on_read(read.want.connection, false);
      continue;
    }
    choose_extent(read, disk);
    if (disk.reader) {
      read.started_at = read_clock();
      disk.reader->post(
          [this, &disk, file = read.want.file, first = read.first_block, end = read.end_block] {
            std::vector<std::uint64_t> missing = file->load(first, end);
            results_.post([this, &disk, missing = std::move(missing), time = read_clock()] {
              if (disk.under_way) disk.under_way->missing = missing;
              finish(disk, time);
            });
          });
    } else {
      double bytes = 0;
      for (std::uint64_t block = read.first_block; block < read.end_block; ++block) {
        if (tracker_.holds(read.want.file->id, block)) continue;
        read.missing.push_back(block);
        bytes += static_cast<double>(read.want.file->bytes_in(block));
      }
      // By the model's own clock, so that a late timer does not slow the disk down.
      read.started_at = std::max(disk.free_at, read.asked_at);
      disk.free_at = read.started_at + std::llround(settings_.disk.time_to_read(bytes) /
                                                    settings_.time_scale * kSecond);
      disk.arm.set(disk.free_at);
    }
    disk.under_way = std::move(read);
  }
}

void Store::choose_extent(Read& read, const Disk& disk) const {
  const Want& want = read.want;
  read.first_block = want.first / kBlock;
  read.chain_bytes = tracker_.chain_before(want.file->id, read.first_block);
  std::uint64_t blocks =
      (std::min(want.end, want.first + kStride) - 1) / kBlock + 1 - read.first_block;
  if (settings_.policy && disk.is_simulated == settings_.is_simulated) {
    const double size = prefetch_size(
        *settings_.policy, totals_.prefetch_size,
        {read.chain_bytes, read.first_block == 0, want.is_open_ended, want.relative_bit_rate});
    // A read must not push its own start out of a small simulated cache.
    const double most = disk.is_simulated ? static_cast<double>(settings_.cache_size) / 2 : 0x1p30;
    blocks = static_cast<std::uint64_t>(std::max(1.0, std::round(std::min(size, most) / kBlock)));
  }
  read.end_block = std::min(read.first_block + blocks, want.file->blocks());
}

void Store::finish(Disk& disk, Nanos time) {
  const Read read =
      std::exchange(disk.under_way, std::nullopt).value();  // NOLINT(*-unchecked-optional-access)
  if (disk.is_simulated == settings_.is_simulated) {
    ++totals_.reads;
    totals_.busy_seconds += to_seconds(time - read.started_at);
    totals_.wait_seconds += to_seconds(time - read.asked_at);
    for (const std::uint64_t block : read.missing) {
      const double chain =
          read.chain_bytes + static_cast<double>((block + 1 - read.first_block) * kBlock);
      tracker_.note_read(
          read.want.file->id, block,
          {read.want.file->bytes_in(block), chain, read.want.relative_bit_rate, time});
    }
  }
  start_next(disk);
  listener_.on_read(read.want.connection, !disk.is_simulated);
}

void Store::note_sent(const File& file, std::uint64_t first, std::uint64_t size) {
  totals_.sent_bytes += static_cast<double>(size);
  for (std::uint64_t block = first / kBlock; block * kBlock < first + size; ++block)
    tracker_.note_use(file.id, block);
}

void Store::forget(std::uint64_t connection) {
  for (auto& [key, disk] : disks_)
    std::erase_if(disk.queue, [&](const Read& read) { return read.want.connection == connection; });
}

const Totals& Store::update() {
  const auto counts = [&](const auto& entry) {
    return entry.second.is_simulated == settings_.is_simulated;
  };
  totals_.disks = std::max(1.0, static_cast<double>(std::ranges::count_if(disks_, counts)));
  if (settings_.is_automatic) tune(loop_.time().now());
  return totals_;
}

void Store::tune(Nanos now) {
  const double seconds = to_seconds(now - interval_start_);
  totals_.prefetch_size = tuner_.size(seconds * settings_.time_scale);
  if (seconds * settings_.time_scale < Tuner::kInterval) return;
  const auto rise = [&](double Totals::* total) {
    return totals_.*total - at_interval_start_.*total;
  };
  const double evicted = rise(&Totals::evicted_bytes);
  Tuner::Interval interval{rise(&Totals::busy_seconds) / seconds / totals_.disks,
                           rise(&Totals::busy_seconds) / std::max(1.0, rise(&Totals::sent_bytes))};
  if (evicted > 0) {
    const double stay = rise(&Totals::evicted_byte_seconds) / evicted * settings_.time_scale;
    interval.evicted_share = evicted / rise(&Totals::disk_bytes);
    interval.lasting_size = stay * settings_.reference_bit_rate / 8 *
                            std::sqrt(rise(&Totals::evicted_byte_rates) / evicted);
  }
  tuner_.end_interval(interval);
  at_interval_start_ = totals_;
  interval_start_ = now;
}

}  // namespace loadline::origin
