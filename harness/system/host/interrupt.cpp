#include "harness/system/host/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <thread>

namespace loadline {
namespace {

std::atomic<Nanos> first_interrupt = kNever;

void on_interrupt(int /*signal*/) {
  // Not at once: `timeout` and process managers send one signal twice.
  const Nanos now = read_clock();
  Nanos first = kNever;
  if (!first_interrupt.compare_exchange_strong(first, now) && now - first > kSecond) {
    _exit(128 + SIGINT);
  }
}

}  // namespace

void catch_interrupts() {
  struct sigaction action{};
  struct sigaction hangup{};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, nullptr);  // leave nohup in force
  action.sa_handler = SIG_IGN;
  sigaction(SIGPIPE, &action, nullptr);  // a closed terminal or pipe must not cost the report
}

bool interrupted() { return first_interrupt != kNever; }

void pause_for(Nanos duration) {
  if (!interrupted()) std::this_thread::sleep_for(std::chrono::nanoseconds(duration));
  if (interrupted()) throw Interrupted();
}

}  // namespace loadline
