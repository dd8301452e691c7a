#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "manifest/segment_list.hpp"

namespace loadline::video::manifest {

/// An HLS variant or rendition, or a DASH representation. Subtitles, thumbnails and tracks for
/// fast winding are left out. Exactly one of `segments`, `playlist` and `index` is set.
struct Track {
  enum class Kind : std::uint8_t {
    kVideo,  ///< It may have sound in it too.
    kAudio
  };

  Kind kind = Kind::kVideo;
  std::string id;        ///< DASH's id, or HLS's link as written. It stays the same in a reload.
  double bandwidth = 0;  ///< Bits per second as stated, or zero.
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::string codecs;

  std::optional<SegmentList> segments;
  std::string playlist;           ///< A URL to fetch and give to parse_media_playlist.
  std::optional<Resource> index;  ///< To fetch and give to parse_index.
  /// What parse_index needs beside the index.
  std::shared_ptr<const SegmentSource> indexed_source;
};

/// One choice of a player. The numbers are indexes into Period::tracks.
struct Quality {
  std::uint32_t track = 0;             ///< The picture, or the sound of a stream with no picture.
  std::optional<std::uint32_t> sound;  ///< If that is fetched separately.
  /// Bits per second of both, at the peak. It is zero for a media playlist with no master.
  double bandwidth = 0;
  double average_bandwidth = 0;  ///< HLS's AVERAGE-BANDWIDTH, or else the same.
};

/// A stretch of time with its own tracks. HLS has one.
struct Period {
  std::string id;
  Seconds start = 0;
  Seconds duration = kNever;  ///< If the manifest does not say, as in HLS.
  std::vector<Track> tracks;  ///< In the manifest's order.
  /// What a player switches between: one family of codecs, with the default sound. By rising
  /// bandwidth, and never empty.
  std::vector<Quality> qualities;
  std::uint32_t first_listed = 0;  ///< The quality that comes first in the manifest.
};

/// The values of EXT-X-DEFINE.
using Variables = std::map<std::string, std::string, std::less<>>;

/// A parsed manifest. Nothing in it changes or belongs to one viewer.
struct Presentation {
  enum class Format : std::uint8_t {
    kHlsMaster,
    kHlsMedia,  ///< One track, with its segments. To reload it, parse the manifest again.
    kDash
  };

  Format format = Format::kDash;
  std::vector<Period> periods;  ///< In order of time, and never empty.
  /// A dynamic MPD's availabilityStartTime: the date of time zero.
  std::optional<Date> live_since;
  std::string reload_url;  ///< An MPD's Location, or else the URL that it came from.
  Variables variables;
  bool lacks_sound_group = false;  ///< An HLS variant names one that has no rendition.

  /// The index of the period that plays at `time`, or else of the next one, or else of the last.
  /// A live viewer joins near the time `now - *live_since`.
  [[nodiscard]] std::size_t period_at(Seconds time) const;
};

}  // namespace loadline::video::manifest
