#pragma once

#include <atomic>
#include <deque>

#include "script/variables.hpp"
#include "users/table.hpp"

namespace loadline::web {

/// Rows of test data that all users draw from. It keeps its place from one trial to the next.
class Feeder {
 public:
  /// `option` is one entry of `feeders`.
  Feeder(const sdk::Option& option, Names& names);

  /// Sets the variables from the next row, on any thread. Gives false if it has run dry.
  bool feed(Scope& scope, const ll_worker_info& worker) const;
  /// Why it has run dry, and the fix.
  [[nodiscard]] std::string shortage() const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<Slot>& slots() const { return slots_; }

 private:
  enum class Order : std::uint8_t { kCircular, kRandom, kShuffled, kOnce };

  std::string name_;
  Order order_ = Order::kCircular;
  Table table_;
  std::vector<Slot> slots_;                       ///< For each column.
  mutable std::atomic<std::uint64_t> taken_ = 0;  ///< By this process.
};

using Feeders = std::deque<Feeder>;

/// `option` may be absent.
Feeders read_feeders(const sdk::Option& option, Names& names);

}  // namespace loadline::web
