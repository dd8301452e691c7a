#pragma once

#include <list>
#include <unordered_map>

#include "core/base/clock.hpp"
#include "examples/servers/origin/file.hpp"

namespace loadline::origin {

/// Running totals. docs/origin.md defines what is made of them.
struct Totals {
  double requests = 0;
  double sent_bytes = 0;
  double reads = 0;
  double disk_bytes = 0;
  double used_bytes = 0;            ///< Of those from the disk.
  double evicted_bytes = 0;         ///< Lost before their use, and so read again.
  double evicted_byte_seconds = 0;  ///< These two weigh each by how long it had stayed, and by its
  double evicted_byte_rates = 0;    ///< file's relative bit rate.
  double busy_seconds = 0;          ///< Of all disks.
  double disks = 1;
  double wait_seconds = 0;   ///< From asking for each read to its end.
  double prefetch_size = 0;  ///< The policy's parameter, now.
};

/// What became of the blocks that were read. With a capacity it is also the simulated cache, which
/// drops what was least recently used. Without one, only a second read shows an eviction.
class BlockTracker {
 public:
  BlockTracker(std::uint64_t capacity, Totals& totals)
      : capacity_(capacity / kBlock), totals_(totals) {}

  [[nodiscard]] bool holds(FileId file, std::uint64_t block) const;
  /// How long the chain is that ends just before `block`; zero if none is known.
  [[nodiscard]] double chain_before(FileId file, std::uint64_t block) const;

  struct Arrival {
    std::uint64_t bytes = 0;
    double chain_bytes = 0;  ///< With this block.
    double relative_bit_rate = 1;
    Nanos time = 0;
  };
  void note_read(FileId file, std::uint64_t block, const Arrival& arrival);
  void note_use(FileId file, std::uint64_t block);

 private:
  struct Key {
    FileId file;
    std::uint64_t block = 0;
    bool operator==(const Key&) const = default;
  };
  struct Hash {
    std::size_t operator()(const Key& key) const {
      return (key.file.inode * 0x9e3779b97f4a7c15U) ^ (key.file.device << 40U) ^ key.block;
    }
  };
  struct Entry {
    Key key;
    Arrival arrival;
    bool is_used = false;
    Nanos dropped_at = kNever;
  };
  using Entries = std::list<Entry>;  ///< The oldest first.

  void make_room(Nanos now);

  std::uint64_t capacity_;
  Totals& totals_;
  Entries held_;
  Entries dropped_;
  std::unordered_map<Key, Entries::iterator, Hash> places_;
};

}  // namespace loadline::origin
