#include "sample.hpp"

#include <algorithm>

namespace loadline::video {
namespace {

template <class Counts>
double seen_once(const Counts& counts) {
  return static_cast<double>(std::ranges::count(counts, 1U, &Counts::value_type::second));
}

}  // namespace

void Sample::add(Viewing& viewing, Seconds length, std::span<const Fetch> fetches) {
  ++viewings_;
  ++title_viewings_[viewing.facts().title];
  video_ += viewing.playout().take_experience().video;
  length_ += length;
  for (const Fetch& fetch : fetches) {
    ++requests_;
    bytes_ += static_cast<double>(fetch.size);
    ++chunk_requests_[{fetch.file, fetch.first, fetch.size}];
    std::uint64_t& size = file_sizes_[fetch.file];
    size = std::max({size, fetch.file_size, fetch.first + fetch.size});
  }
}

std::vector<std::pair<std::string, double>> Sample::figures() const {
  const auto titles = static_cast<double>(title_viewings_.size());
  double file_bytes = 0;
  for (const auto& [file, size] : file_sizes_) file_bytes += static_cast<double>(size);
  return {{"viewings", viewings_},
          {"titles", titles},
          {"titles_seen_once_share", seen_once(title_viewings_) / titles},
          {"mean_file_bytes", file_bytes / static_cast<double>(file_sizes_.size())},
          {"mean_video_s", video_ / viewings_},
          {"mean_length_s", length_ / viewings_},
          {"mean_chunks", requests_ / viewings_},
          {"mean_bytes", bytes_ / viewings_},
          {"chunks", requests_},
          {"distinct_chunks", static_cast<double>(chunk_requests_.size())},
          {"chunks_seen_once", seen_once(chunk_requests_)}};
}

}  // namespace loadline::video
