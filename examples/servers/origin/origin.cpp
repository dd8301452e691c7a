#include "examples/servers/origin/origin.hpp"

#include <sys/prctl.h>

namespace loadline::origin {

Origin::Origin(const Settings& settings, const Node& flags)
    : settings_(settings),
      store_(settings, flags.require("root").text, loop_,
             {[this](std::uint64_t number, const Opening& opening) {
                if (const auto found = connections_.find(number); found != connections_.end())
                  found->second.begin_reply(opening);
              },
              [this](std::uint64_t number, bool is_in_memory) {
                if (const auto found = connections_.find(number); found != connections_.end())
                  found->second.on_read(is_in_memory);
              }}),
      shared_{settings, loop_, store_,
              [this](std::uint64_t number) { connections_.erase(number); }},
      listener_(loop_, flags.require("listen"), [this](Descriptor socket) {
        ++connections_so_far_;
        connections_.try_emplace(connections_so_far_, shared_, std::move(socket),
                                 connections_so_far_);
      }) {}

void Origin::run(const std::stop_token& stop) {
  prctl(PR_SET_TIMERSLACK, 1UL);  // for the simulated disk
  for (Nanos next_sweep = 0; !stop.stop_requested();) {
    servers::turn(loop_);
    const Nanos now = loop_.time().now();
    if (now >= next_sweep) {
      close_overdue_connections();
      next_sweep = now + kSecond;
    }
    const std::scoped_lock lock(mutex_);
    published_ = store_.update();
    const double before = std::exchange(seconds_, to_seconds(now - start_));
    size_seconds_ += published_.prefetch_size * (seconds_ - before);
  }
}

void Origin::close_overdue_connections() {
  for (auto each = connections_.begin(); each != connections_.end();) {
    Connection& connection = (each++)->second;
    if (connection.deadline() < loop_.time().now()) connection.close();
  }
}

Totals Origin::totals() {
  const std::scoped_lock lock(mutex_);
  return published_;
}

std::vector<servers::Figure> Origin::figures() {
  const std::scoped_lock lock(mutex_);
  const Totals& all = published_;
  const std::string kind = settings_.is_simulated ? "simulated_" : "";
  return {
      {"requests_per_s", all.requests, seconds_},
      {"sent_bytes_per_s", all.sent_bytes, seconds_},
      {"prefetch_size_bytes", size_seconds_, seconds_},
      {kind + "disk_bytes_per_s", all.disk_bytes, seconds_},
      {kind + "disk_utilisation", all.busy_seconds / all.disks, seconds_},
      {kind + "disk_read_bytes", all.disk_bytes, all.reads},
      {kind + "disk_wait_us", all.wait_seconds * 1e6, all.reads},
      {kind + "miss_ratio", all.disk_bytes, all.sent_bytes},
      {kind + "evicted_ratio", all.evicted_bytes, all.sent_bytes},
      {kind + "wasted_ratio", all.disk_bytes - all.used_bytes - all.evicted_bytes, all.sent_bytes},
      {kind + "eviction_time_us", all.evicted_byte_seconds * 1e6, all.evicted_bytes}};
}

}  // namespace loadline::origin
