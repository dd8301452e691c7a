#pragma once

#include <cstdint>

#include "core/base/clock.hpp"

struct ll_activity {};

namespace loadline {

class Worker;

/// A slot on a virtual client for one activity at a time.
///
/// Beside real times it keeps ideal ones: when things would have happened if the generator had
/// never been late and the server had taken as long over each request. A backlog that exists only
/// in real time is the generator's, however long after the delay it is worked off.
struct Activity : ll_activity {
  Worker* worker = nullptr;
  std::uint32_t client = 0;  ///< Among this worker's.
  bool running = false;
  bool has_operation = false;
  std::uint16_t failures_in_a_row = 0;  ///< Of operations on this slot; it stops at its maximum.
  Nanos due = 0;
  Nanos ready = 0;  ///< Due, and a slot was free.
  Nanos ideal_start = 0;
  Nanos think_time = 0;  ///< That came before it.
  Nanos behind = 0;      ///< Real time less ideal time, as of its latest operation.
  Nanos behind_at = 0;   ///< When that was.
  Nanos dropped_work_seen = 0;
  std::uint64_t step = 0;
};

}  // namespace loadline
