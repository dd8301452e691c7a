#pragma once

#include <string>
#include <vector>

#include "files/mp4.hpp"

namespace loadline::video {

/// One of the user's own files.
struct StoredVideo {
  std::string url_path;  ///< From its slash, and escaped.
  Mp4Layout layout;

  [[nodiscard]] double bit_rate() const {
    return 8 * static_cast<double>(layout.media_size) / layout.duration;
  }
};

/// The videos in the folder that `option` names and below it, in an order that `seed` and their
/// paths decide. There is at least one. It warns of each that cannot be played, and only reads.
std::vector<StoredVideo> read_video_folder(const sdk::Option& option, std::uint64_t seed);

}  // namespace loadline::video
