#include "examples/servers/common/lifetime.hpp"

#include <csignal>

#include "harness/system/host/limits.hpp"

namespace loadline::servers {
namespace {

sigset_t stopping_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&signals, signal);
  return signals;
}

}  // namespace

void prepare_process() {
  const sigset_t signals = stopping_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  raise_descriptor_limit(0);
}

void tick_until_stopped(Nanos interval, const std::function<void()>& tick) {
  const sigset_t signals = stopping_signals();
  for (const Nanos start = read_clock();; tick()) {
    const Nanos left = interval - (read_clock() - start) % interval;
    const timespec pause{left / kSecond, left % kSecond};
    if (sigtimedwait(&signals, nullptr, &pause) > 0) return;
  }
}

}  // namespace loadline::servers
