#pragma once

#include "core/base/clock.hpp"
#include "core/base/descriptor.hpp"

namespace loadline {

/// How long the thread that made this has been ready to run, with no core free for it. To the clock
/// alone that looks like a longer sleep, and so like a slower server.
class CoreWait {
 public:
  CoreWait();

  /// How much of a sleep that has just ended was such a wait. Asking the kernel delays the reply
  /// that ended the sleep, so it is done only after long ones, and only while the core is
  /// contested.
  Nanos within_sleep(Nanos now, Nanos slept);
  /// Looks at whether the core is contested. Call it every few milliseconds.
  void keep_watch(Nanos now);

 private:
  Nanos take_growth(Nanos now);

  Descriptor statistics_;  ///< Closed if the kernel keeps none.
  Nanos total_ = 0;
  Nanos contested_until_ = 0;
};

}  // namespace loadline
