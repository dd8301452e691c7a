#pragma once

#include <map>
#include <span>
#include <string>
#include <unordered_map>

#include "files/popular_chunks.hpp"

namespace loadline::video {

/// Sums up simulated viewings, so that a workload can be held against a published one.
class Sample {
 public:
  void add(Viewing& viewing, Seconds length, std::span<const Fetch> fetches);
  /// Names with values, in the order to show them. At least one viewing has been added.
  [[nodiscard]] std::vector<std::pair<std::string, double>> figures() const;

 private:
  double viewings_ = 0;
  double requests_ = 0;
  double bytes_ = 0;
  Seconds video_ = 0;
  Seconds length_ = 0;
  std::unordered_map<std::uint64_t, std::uint64_t> title_viewings_;
  std::unordered_map<std::uint64_t, std::uint64_t> file_sizes_;
  std::map<StoredChunk, std::uint64_t> chunk_requests_;
};

}  // namespace loadline::video
