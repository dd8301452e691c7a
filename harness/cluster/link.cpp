#include "harness/cluster/link.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/quantity.hpp"
#include "harness/system/host/cpus.hpp"

namespace loadline {
namespace {

/// A message's first byte. These never change, so that different builds can tell each other apart.
enum Kind : char { kData = 'd', kHeartbeat = 'b', kPing = 'p', kPong = 'o', kShutdown = 'q' };

constexpr Nanos kLongestStart = 120 * kSecond;
constexpr Nanos kTimeToWindUp = 10 * kSecond;
/// Rank 0 should notice first: it has a report to write.
constexpr Nanos kFollowersExtraWait = 5 * kSecond;
constexpr Nanos kShortestSleep = 20 * kMicrosecond;
constexpr Nanos kLongestSleep = 5 * kMillisecond;

std::string with_time(Kind kind, Nanos time) {
  return static_cast<char>(kind) + std::to_string(time);
}
Nanos time_in(const std::string& message) { return std::stoll(message.substr(1)); }

/// Skips all clean-up, which a stuck thread could hold up. Services stop all the same.
[[noreturn]] void end_process(int exit_code, const std::string& error = "") {
  if (!error.empty()) print_message("error: " + error + "\n");
  _exit(exit_code);
}

[[noreturn]] void end_failed_job(int exit_code, const std::string& error = "") {
  stop_lingering_launcher();
  end_process(exit_code, error);
}

}  // namespace

Link::Link(LaunchedAs launch) {
  std::thread(&Link::run_transport, this, std::cref(load_transport())).detach();
  std::unique_lock lock(mutex_);
  if (!has_event_.wait_for(lock, std::chrono::nanoseconds(kLongestStart),
                           [&] { return state_ != State::kStarting; })) {
    end_process(kExitNotMeasured,
                "the ranks have not found each other in two minutes. Check that each runs "
                "loadline, and that no firewall parts them.");
  }
  if (launch.size == 0 || launch.size == size_) return;
  end_process(kExitBadInput,
              fmt::format("the launcher started {} ranks, but MPI sees {}. Use the mpirun of the "
                          "MPI that Loadline was built with, or srun --mpi=pmix.",
                          launch.size, size_));
}

void Link::run_transport(const Transport& transport) {
  pthread_setname_np(pthread_self(), "loadline-link");
  transport.start(rank_, size_);
  std::unique_lock lock(mutex_);
  Nanos last_turn = read_clock();
  last_heard_.assign(static_cast<std::size_t>(size_), last_turn);
  state_ = State::kOpen;
  has_event_.notify_all();
  for (Nanos sleep = kShortestSleep;; sleep = std::min(2 * sleep, kLongestSleep)) {
    if (!cpus_.empty()) run_on(std::exchange(cpus_, {}));
    for (; !outbox_.empty(); outbox_.pop_front(), sleep = kShortestSleep) {
      if (outbox_.front().bytes.front() == kPing) ping_sent_ = read_clock();
      transport.send(outbox_.front().from, std::move(outbox_.front().bytes));
    }
    for (Packet packet; transport.receive(packet.from, packet.bytes); sleep = kShortestSleep)
      take(transport, std::exchange(packet, {}));
    if (transport.has_transfers()) {
      sleep = std::min(sleep, 10 * kShortestSleep);
    } else if (state_ == State::kClosing) {
      break;
    }
    const Nanos now = read_clock();
    watch_peers(transport, now - std::exchange(last_turn, now));
    has_work_.wait_for(lock, std::chrono::nanoseconds(sleep));
  }
  lock.unlock();
  transport.finish();
  lock.lock();
  state_ = State::kClosed;
  has_event_.notify_all();
}

void Link::take(const Transport& transport, Packet packet) {
  const Nanos now = last_heard_[static_cast<std::size_t>(packet.from)] = read_clock();
  switch (packet.bytes.front()) {
    case kHeartbeat:
      if (rank_ == 0) return;
      timeout_ = time_in(packet.bytes);
      next_heartbeat_ = std::min(next_heartbeat_, now + timeout_ / 4);
      return;
    case kPing:
      transport.send(packet.from, with_time(kPong, now));
      return;
    case kPong:
      pong_ = {time_in(packet.bytes) - (ping_sent_ + now) / 2, now - ping_sent_};
      break;
    case kShutdown:
      state_ = State::kShutDown;
      break;
    default:
      inbox_.push_back({packet.from, packet.bytes.substr(1)});
  }
  has_event_.notify_all();
}

/// `away` is the time since the last call.
void Link::watch_peers(const Transport& transport, Nanos away) {
  const Nanos now = read_clock();
  if (failure_ && now > failure_->time + kTimeToWindUp)
    end_failed_job(kExitNotMeasured, fmt::format("rank {} {}", failure_->rank, failure_->fault));
  if (state_ != State::kOpen) return;
  const bool beats = now >= next_heartbeat_;
  if (beats) next_heartbeat_ = now + std::min(kSecond, timeout_ / 4);
  for (int peer = rank_ == 0 ? 1 : 0; peer < (rank_ == 0 ? size_ : 1); ++peer) {
    if (beats) transport.send(peer, with_time(kHeartbeat, timeout_));
    Nanos& heard = last_heard_[static_cast<std::size_t>(peer)];
    if (away > kSecond) heard = std::min(now, heard + away);  // it was this rank that stood still
    if (failure_ || now - heard <= timeout_ + (rank_ == 0 ? 0 : kFollowersExtraWait)) continue;
    const std::string fault = fmt::format(
        "has been silent for {}: it has died, hangs or is cut off. If it is only slow, raise "
        "ranks.timeout.",
        time_text(timeout_));
    if (rank_ != 0)
      end_failed_job(kExitNotMeasured, fmt::format("rank {}: rank 0 {}", rank_, fault));
    failure_ = {peer, fault, now};
    has_event_.notify_all();
  }
}

void Link::post(Packet packet) {
  outbox_.push_back(std::move(packet));
  has_work_.notify_one();
}

void Link::send(int to, const std::string& bytes) {
  const std::scoped_lock lock(mutex_);
  post({to, static_cast<char>(kData) + bytes});
}

std::optional<Link::Packet> Link::receive(Nanos longest_wait) {
  std::unique_lock lock(mutex_);
  has_event_.wait_for(lock, std::chrono::nanoseconds(longest_wait),
                      [&] { return !inbox_.empty() || failure_ || state_ != State::kOpen; });
  if (inbox_.empty()) return std::nullopt;
  Packet packet = std::move(inbox_.front());
  inbox_.pop_front();
  return packet;
}

bool Link::is_shut_down() const {
  const std::scoped_lock lock(mutex_);
  return state_ == State::kShutDown;
}

void Link::keep_to(const std::vector<int>& cpus) {
  const std::scoped_lock lock(mutex_);
  cpus_ = cpus;
}

ClockOffset Link::read_clock_of(int rank) {
  constexpr int kFewestPings = 8;
  constexpr int kMostPings = 40;
  constexpr Nanos kGoodRoundTrip = kMillisecond;
  ClockOffset best;
  std::unique_lock lock(mutex_);
  for (int pings = 0; pings < (best.round_trip < kGoodRoundTrip ? kFewestPings : kMostPings);
       ++pings) {
    post({rank, {kPing}});
    has_event_.wait(lock, [&] { return pong_ || failure_; });
    const std::optional<ClockOffset> answer = std::exchange(pong_, std::nullopt);
    if (!answer) break;
    if (answer->round_trip < best.round_trip) best = *answer;
  }
  return best;
}

void Link::set_timeout(Nanos timeout) {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(timeout_, timeout) == timeout) return;
  next_heartbeat_ = 0;
  std::ranges::fill(last_heard_, read_clock());
}

Nanos Link::timeout() const {
  const std::scoped_lock lock(mutex_);
  return timeout_;
}

Nanos Link::silence_of(int rank) const {
  const std::scoped_lock lock(mutex_);
  return read_clock() - last_heard_[static_cast<std::size_t>(rank)];
}

void Link::fail(int rank, const std::string& fault) {
  const std::scoped_lock lock(mutex_);
  if (!failure_) failure_ = {rank, fault, read_clock()};
}

std::optional<Link::Failure> Link::failure() const {
  const std::scoped_lock lock(mutex_);
  return failure_;
}

void Link::leave(int exit_code) {
  std::unique_lock lock(mutex_);
  if (failure_) end_failed_job(std::max<int>(exit_code, kExitNotMeasured));
  for (int peer = 1; rank_ == 0 && peer < size_; ++peer) post({peer, {kShutdown}});
  state_ = State::kClosing;
  has_work_.notify_one();
  if (has_event_.wait_for(lock, std::chrono::nanoseconds(timeout_),
                          [&] { return state_ == State::kClosed; }))
    end_process(exit_code);
  end_failed_job(kExitNotMeasured, "some rank did not end with the others.");
}

}  // namespace loadline
