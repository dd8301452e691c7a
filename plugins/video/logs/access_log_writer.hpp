#pragma once

#include <ostream>
#include <queue>

#include "model/source.hpp"

namespace loadline::video {

/// Writes the log that the bundled nginx would, if it answered at once and its sockets held
/// nothing.
class AccessLogWriter {
 public:
  AccessLogWriter(const Source& source, std::ostream& out) : source_(source), out_(out) {}

  /// Plays the viewing through. It is the next Poisson arrival at `rate` a second.
  void add(Viewing& viewing, Link link, double rate);
  /// Writes the requests that end before `time`.
  void write_until(Seconds time);

 private:
  struct Entry {
    Fetch fetch;
    Seconds start = 0;
    Seconds end = 0;
    std::uint64_t viewing = 0;
    bool operator<(const Entry& other) const { return end > other.end; }
  };

  const Source& source_;
  std::ostream& out_;
  sdk::Random random_{1};
  Seconds now_ = 1e9;
  std::uint64_t viewings_ = 0;
  std::priority_queue<Entry> unwritten_;
};

}  // namespace loadline::video
