#include "core/io/core_wait.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace loadline {
namespace {

constexpr Nanos kNoticeableWait = 500 * kMicrosecond;

}  // namespace

CoreWait::CoreWait() : statistics_(open("/proc/thread-self/schedstat", O_RDONLY | O_CLOEXEC)) {
  take_growth(0);
}

Nanos CoreWait::within_sleep(Nanos now, Nanos slept) {
  if (slept < kNoticeableWait || now >= contested_until_) return 0;
  return std::min(slept, take_growth(now));
}

void CoreWait::keep_watch(Nanos now) { take_growth(now); }

// The file has the time on a core, the time waiting for one, and a count.
Nanos CoreWait::take_growth(Nanos now) {
  std::array<char, 80> text{};
  const ssize_t size = pread(statistics_.get(), text.data(), text.size(), 0);
  const char* const end = text.data() + std::max<ssize_t>(size, 0);
  const char* const gap = std::find(text.cbegin(), end, ' ');
  Nanos total = total_;
  if (gap != end) std::from_chars(gap + 1, end, total);
  const Nanos growth = total - std::exchange(total_, total);
  if (growth >= kNoticeableWait) contested_until_ = now + kSecond;
  return growth;
}

}  // namespace loadline
