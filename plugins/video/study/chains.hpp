#pragma once

#include <functional>
#include <span>

#include "study/access_line.hpp"
#include "study/seen_files.hpp"

namespace loadline::video {

/// Requests further apart are not linked; a longer chain is stable; a longer silence is inactive.
inline constexpr Seconds kChainGap = 40;

/// A run of requests to one file in one viewing, each of which starts where another ends.
struct Chain {
  [[nodiscard]] double bytes() const { return static_cast<double>(end - first); }
  [[nodiscard]] Seconds duration() const { return last_end - start; }

  std::uint32_t file = 0;
  bool is_open_ended = false;  ///< Its first request is.
  std::uint64_t first = 0;
  std::uint64_t end = 0;
  std::uint64_t requests = 1;
  Seconds start = 0;
  Seconds last_end = 0;
  Seconds head_arrived = 0;  ///< When its requests for the lowest and the highest bytes came.
  Seconds tail_arrived = 0;
};

/// Sorts requests into viewings and chains, as they stream by in any order. A viewing is handed on
/// once the log has moved `silence` past its last request.
class ChainFinder {
 public:
  /// Gets the chains by their start.
  using OnViewing = std::function<void(std::span<const Chain>)>;

  ChainFinder(SeenFiles& files, Seconds silence, OnViewing on_viewing)
      : files_(files), silence_(silence), on_viewing_(std::move(on_viewing)) {}

  void add(const LoggedAccess& access);
  /// Hands on all that are still open.
  void finish() { close_before(kNever); }
  /// How often time went back by more than the silence. A viewing may then be counted as two.
  [[nodiscard]] std::uint64_t steps_back() const { return steps_back_; }

 private:
  struct Open {
    std::vector<Chain> chains;  ///< The last to grow is last.
    Seconds last_end = 0;
  };

  void close_before(Seconds time);
  void hand_on(Open& viewing);

  SeenFiles& files_;
  Seconds silence_;
  OnViewing on_viewing_;
  NameTable<Open> open_;
  std::string key_;
  Seconds previous_end_ = 0;
  Seconds swept_at_ = 0;
  std::size_t lines_since_sweep_ = 0;
  std::uint64_t steps_back_ = 0;
};

/// What a viewing's time and bytes went to. Transient and stable time can overlap.
struct Phases {
  Seconds whole = 0, transient = 0, stable = 0, inactive = 0;
  double transient_bytes = 0, stable_bytes = 0;
  double transients = 0, stable_chains = 0, silences = 0;
};

/// `chains` are by their start. Sound that has a file of its own only tells silence from activity.
Phases find_phases(std::span<const Chain> chains, const SeenFiles& files);

}  // namespace loadline::video
