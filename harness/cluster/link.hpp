#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "core/base/clock.hpp"
#include "harness/cluster/launch.hpp"

namespace loadline {

inline constexpr Nanos kDefaultRankTimeout = 30 * kSecond;

/// How far another rank's monotonic clock is ahead of ours.
struct ClockOffset {
  Nanos ahead = 0;
  Nanos round_trip = kNever;  ///< The truth lies within half of it.
};

/// Messages between rank 0 and the others. A thread of its own does all of MPI, and sleeps while
/// there is nothing to do. It also sends heartbeats, so that a busy rank is never taken for lost.
class Link {
 public:
  struct Packet {
    int from = 0;
    std::string bytes;
  };

  /// Waits for all ranks. Throws InputError.
  explicit Link(LaunchedAs launch);
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link() = default;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  void send(int to, const std::string& bytes);
  /// Returns early with nothing if the link has failed or ended.
  std::optional<Packet> receive(Nanos longest_wait);
  /// Whether rank 0 has ended the job.
  [[nodiscard]] bool is_shut_down() const;
  /// Keeps its thread off the workers' CPUs.
  void keep_to(const std::vector<int>& cpus);

  // For rank 0.
  /// Of a few round trips, the shortest.
  ClockOffset read_clock_of(int rank);
  /// How long a rank may be silent. The others learn it with the next heartbeat.
  void set_timeout(Nanos timeout);
  [[nodiscard]] Nanos timeout() const;
  [[nodiscard]] Nanos silence_of(int rank) const;
  /// Gives the job up for this rank's fault, as silence also does. Unless leave() follows within
  /// ten seconds, the link's thread ends the process.
  void fail(int rank, const std::string& fault);
  struct Failure {
    int rank = 0;
    std::string fault;
    Nanos time = 0;
  };
  [[nodiscard]] std::optional<Failure> failure() const;

  /// Ends the process, and on rank 0 the job. After a failure, that is left to the launcher.
  [[noreturn]] void leave(int exit_code);

 private:
  void run_transport(const Transport& transport);
  void take(const Transport& transport, Packet packet);
  void watch_peers(const Transport& transport, Nanos away);
  void post(Packet packet);

  int rank_ = 0;  ///< These two are set before the constructor returns.
  int size_ = 0;
  mutable std::mutex mutex_;
  std::condition_variable has_work_;
  std::condition_variable has_event_;
  std::deque<Packet> outbox_;  ///< Here, `from` is the addressee.
  std::deque<Packet> inbox_;
  std::vector<Nanos> last_heard_;
  std::vector<int> cpus_;
  Nanos timeout_ = kDefaultRankTimeout;
  Nanos next_heartbeat_ = 0;
  Nanos ping_sent_ = 0;
  std::optional<ClockOffset> pong_;
  std::optional<Failure> failure_;
  enum class State : std::uint8_t { kStarting, kOpen, kShutDown, kClosing, kClosed };
  State state_ = State::kStarting;
};

}  // namespace loadline
