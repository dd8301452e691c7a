#pragma once

#include <cstdint>
#include <queue>
#include <span>
#include <vector>

#include "kv/exchange.hpp"
#include "kv/ycsb/definition.hpp"
#include "kv/ycsb/zipfian.hpp"

namespace loadline::kv::ycsb {

/// Writes a record's key, and returns its length. `out` has room for 204 bytes.
std::size_t write_key(const Definition& definition, std::uint64_t record, std::span<char> out);

class LengthChoice {
 public:
  explicit LengthChoice(const Lengths& lengths)
      : lengths_(lengths), ranks_(lengths.most - lengths.least + 1) {}

  std::uint32_t draw(sdk::Random& random) const;

 private:
  Lengths lengths_;
  Zipfian ranks_;
};

/// One of YCSB's operations.
struct Step {
  Action action = Action::kRead;
  std::uint64_t record = 0;
  std::uint32_t read_field = kAllFields;
  std::uint32_t written_field = kAllFields;
  std::uint32_t scan_length = 0;
};

/// Which new records are a worker's: it inserts the `first`, and every `stride`th after it.
struct InsertShare {
  std::uint64_t first = 0;
  std::uint64_t stride = 1;
};

/// Draws one worker's operations. Like one YCSB process among several, it knows of the records that
/// were loaded and of those that it has inserted itself.
class Generator {
 public:
  /// `definition` outlives it. A sequential order begins at `cursor`.
  Generator(const Definition& definition, InsertShare share, std::uint64_t cursor = 0);

  Step next(sdk::Random& random);
  /// An insert has ended, well or not. Its record may be chosen once all earlier ones have too.
  void acknowledge(std::uint64_t record);
  [[nodiscard]] std::uint64_t inserts_begun() const { return inserts_begun_; }

 private:
  /// Places count the known records from the oldest.
  std::uint64_t draw_place(sdk::Random& random);
  [[nodiscard]] std::uint64_t record_at(std::uint64_t place) const;

  const Definition& definition_;
  InsertShare share_;
  std::uint64_t cursor_;
  sdk::WeightedChoice actions_;
  Zipfian key_ranks_;
  LengthChoice scan_lengths_;
  std::uint64_t known_;
  std::uint64_t inserts_begun_ = 0;
  /// Inserts that have ended before an earlier one.
  std::priority_queue<std::uint64_t, std::vector<std::uint64_t>, std::greater<>> early_;
};

}  // namespace loadline::kv::ycsb
