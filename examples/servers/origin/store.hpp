#pragma once

#include <map>

#include "examples/servers/common/mailbox.hpp"
#include "examples/servers/origin/reader.hpp"
#include "examples/servers/origin/settings.hpp"
#include "examples/servers/origin/tuner.hpp"

namespace loadline::origin {

/// What a connection needs next.
struct Want {
  std::uint64_t connection = 0;
  std::shared_ptr<const File> file{};
  std::uint64_t first = 0;
  std::uint64_t end = 0;
  bool is_open_ended = false;
  double relative_bit_rate = 1;
};

/// The files, behind their caches and disks. Each disk has one read under way at a time, and a
/// queue. A simulated cache and disk stand in front of the real ones. All calls are the loop's.
class Store {
 public:
  struct Listener {
    std::function<void(std::uint64_t connection, const Opening&)> on_opened;
    /// `is_in_memory`: the wanted block is, whatever the kernel says, as of a hole in a file.
    std::function<void(std::uint64_t connection, bool is_in_memory)> on_read;
  };

  Store(const Settings& settings, const std::string& root, EventLoop& loop, Listener listener);

  /// Nothing if it has to wait for on_opened.
  std::optional<Opening> open(std::uint64_t connection, const std::string& path);
  /// How many of the wanted bytes can be sent now. With none, on_read will follow.
  std::uint64_t ready_bytes(const Want& want);
  void note_sent(const File& file, std::uint64_t first, std::uint64_t size);
  /// For a connection that closes while it waits.
  void forget(std::uint64_t connection);

  /// Call it often: it also moves the automatic size on.
  const Totals& update();
  void note_request() { ++totals_.requests; }

 private:
  struct Read {
    Want want;
    Nanos asked_at = 0;
    Nanos started_at = 0;
    std::uint64_t first_block = 0;
    std::uint64_t end_block = 0;
    double chain_bytes = 0;  ///< Before it.
    std::vector<std::uint64_t> missing{};
  };
  struct Disk {
    Disk(Store& owner, bool simulated);
    Store& store;
    bool is_simulated;
    std::deque<Read> queue;
    std::optional<Read> under_way;
    Nanos free_at = 0;
    Timer arm;
    std::optional<Reader> reader;
  };

  Disk& disk_of(std::uint64_t device, bool is_simulated);
  /// Where what is cached from want.first on ends, looking no further than a few blocks.
  [[nodiscard]] std::uint64_t cached_until(const Want& want, const Disk& disk) const;
  void start_next(Disk& disk);
  void choose_extent(Read& read, const Disk& disk) const;
  void finish(Disk& disk, Nanos time);
  void tune(Nanos now);

  const Settings& settings_;
  Root root_;
  EventLoop& loop_;
  Listener listener_;
  Totals totals_;
  BlockTracker tracker_;
  Tuner tuner_;
  Totals at_interval_start_;
  Nanos interval_start_ = read_clock();
  servers::Mailbox<std::function<void()>> results_;
  std::map<std::pair<std::uint64_t, bool>, Disk>
      disks_;  ///< Last, since their threads use the rest.
};

}  // namespace loadline::origin
