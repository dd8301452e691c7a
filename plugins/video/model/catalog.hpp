#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "files/video_folder.hpp"
#include "loadline/sdk/zipf.hpp"
#include "model/source.hpp"

namespace loadline::video {

/// One rung of the ladder, or the sound.
inline constexpr std::size_t kMostRungs = 32;

struct Quality {
  std::string name;
  double bit_rate = 0;
  double weight = 1;         ///< Among viewers whose link does not decide.
  std::uint64_t titles = 0;  ///< That have it. They are evenly spread over the ranks.
};

/// One title at one quality: an optional index, then segments of equal duration but for the last.
struct Encoding {
  std::uint64_t file = 0;
  Seconds duration = 0;
  Seconds segment_duration = 0;
  std::uint32_t segments = 0;
  double bit_rate = 0;
  double variation = 0;  ///< Of a segment's size, either way, as a share of the mean.
  std::uint64_t index_size = 0;
  const Mp4Layout* layout = nullptr;  ///< Of a user's own file, whose index may lie anywhere.

  [[nodiscard]] std::uint64_t file_size() const {
    return layout != nullptr ? layout->file_size : offset_of(segments);
  }
  /// `segments` gives the end of the last.
  [[nodiscard]] std::uint64_t offset_of(std::uint32_t segment) const;
  [[nodiscard]] Seconds start_of(std::uint32_t segment) const {
    return std::min(duration, segment * segment_duration);
  }
  /// Segments `first` up to `end`, on lane zero, with no timeout yet.
  [[nodiscard]] Fetch range_of(std::uint32_t first, std::uint32_t end) const;
  /// The same for a segment that is a file of its own.
  [[nodiscard]] Fetch file_of(std::uint32_t segment) const;
  [[nodiscard]] Fetch index() const;
};

/// The titles, which follow from a seed or are a folder's files. A title's number is its rank,
/// from 0.
class Catalog {
 public:
  /// `is_adaptive`: files have an index and a variable bit rate, and there are files for the sound.
  Catalog(const sdk::Option& options, bool is_adaptive);

  /// From the lowest bit rate up. The sound is not among them.
  [[nodiscard]] std::uint32_t rungs() const { return rungs_; }
  [[nodiscard]] std::uint32_t audio() const { return rungs_; }
  [[nodiscard]] const Quality& quality(std::uint32_t index) const { return qualities_[index]; }
  [[nodiscard]] bool has(std::uint64_t title, std::uint32_t quality) const;
  /// The best that `title` has within `bit_rate`, or else its lowest.
  [[nodiscard]] std::uint32_t best_within(std::uint64_t title, double bit_rate) const;
  /// Empty unless the titles are the user's own files.
  [[nodiscard]] const std::vector<StoredVideo>& stored() const { return stored_; }
  [[nodiscard]] bool has_chunk_files() const { return has_chunk_files_; }
  [[nodiscard]] Seconds segment_duration() const { return segment_duration_; }

  /// By popularity, among those that have the quality.
  std::uint64_t draw_title(std::uint32_t quality, sdk::Random& random) const;
  [[nodiscard]] Seconds duration_of(std::uint64_t title) const;
  [[nodiscard]] Encoding encoding(std::uint64_t title, Seconds duration,
                                  std::uint32_t quality) const;

  void append_path(std::uint64_t file, std::string& out) const;
  void for_each_file(const Source::FileVisitor& visit) const;

 private:
  void read_folder(const sdk::Option& options);
  void read_made_titles(const sdk::Option& options);
  void read_ladder(const sdk::Option& ladder);
  [[nodiscard]] bool visit_files_of(const Encoding& encoded,
                                    const Source::FileVisitor& visit) const;

  std::uint64_t count_;
  std::uint64_t seed_;
  sdk::Distribution durations_;
  std::uint64_t median_titles_;
  Seconds segment_duration_;
  bool has_chunk_files_;
  bool has_index_;
  double variation_ = 0;
  std::vector<StoredVideo> stored_;
  std::vector<Quality> qualities_;
  std::uint32_t rungs_ = 0;
  std::vector<sdk::Zipf> popularity_;  ///< For each quality.
};

}  // namespace loadline::video
