#pragma once

#include <cstdint>
#include <filesystem>

#include "model/seconds.hpp"

namespace loadline::video {

/// Where the parts of an MP4 file lie, in bytes, and how long it plays.
struct Mp4Layout {
  std::uint64_t file_size = 0;
  /// What a player must read before it can play: the `moov` box, and the file's head if the two
  /// come before the media.
  std::uint64_t index_first = 0;
  std::uint64_t index_size = 0;
  std::uint64_t media_first = 0;
  std::uint64_t media_size = 0;
  Seconds duration = 0;  ///< Above zero.
};

/// Reads an MP4 or QuickTime file's boxes (ISO/IEC 14496-12), and none of its media. Throws
/// sdk::BadInput with a clause that says what is wrong, or std::system_error.
Mp4Layout read_mp4(const std::filesystem::path& path);

}  // namespace loadline::video
