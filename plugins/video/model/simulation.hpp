#pragma once

#include <array>

#include "model/source.hpp"

// Viewings played through in no time, against a server that answers at once.
namespace loadline::video {

/// Takes every step that comes before `until`, and lets those fetches arrive. Calls
/// `on_fetch(fetch)` for each, and `on_close()` when streams close. Returns when the viewing
/// ended, or kNever if it goes on.
template <class OnFetch, class OnClose = void (*)()>
Seconds simulate_viewing(
    Viewing& viewing, Link& link, Seconds until, OnFetch&& on_fetch, OnClose&& on_close = [] {}) {
  struct Arrival {
    Seconds time;
    std::uint32_t lane;
  };
  std::array<Arrival, kMostLanes> ring{};  // the link keeps them in order
  std::size_t first = 0;
  std::size_t end = 0;
  while (true) {
    const Seconds time = viewing.next_time();
    const Arrival& arrival = ring[first % ring.size()];
    if (time < until && (first == end || time < arrival.time)) {
      const Viewing::Step step = viewing.take_step();
      if (step.kind == Viewing::Step::Kind::kEnd) return time;
      if (step.kind == Viewing::Step::Kind::kCloseStreams) on_close();
      if (step.kind != Viewing::Step::Kind::kFetch) continue;
      on_fetch(step.fetch);
      const std::uint64_t size = std::max(step.fetch.size, step.fetch.likely_size);
      ring[end++ % ring.size()] = {link.carry(time + 2 * link.kind().delay, size), step.fetch.lane};
    } else if (first != end) {
      viewing.take_arrival(arrival.lane, arrival.time);
      ++first;
    } else {
      return kNever;
    }
  }
}

/// What it takes to open a trial as a long one would stand.
class SteadyState {
 public:
  struct UnderWay {
    std::unique_ptr<Viewing> viewing;
    Link link;
    Seconds age;
  };

  /// The references outlive it.
  SteadyState(const Source& source, const std::vector<LinkClass>& links)
      : source_(source), links_(links) {
    if (source.can_draw()) measure();
  }

  /// Simulates many viewings, or enough for the mean length to have this relative standard error.
  void measure(double precision = 0);

  [[nodiscard]] Seconds mean_length() const { return mean_length_; }
  [[nodiscard]] double mean_connections() const { return mean_connections_; }
  /// A viewing as a random moment would find it. mean_length() is above zero.
  [[nodiscard]] UnderWay draw(sdk::Random& random) const;

 private:
  const Source& source_;
  const std::vector<LinkClass>& links_;
  Seconds mean_length_ = 0;
  Seconds longest_ = 0;
  double mean_connections_ = 0;
};

}  // namespace loadline::video
