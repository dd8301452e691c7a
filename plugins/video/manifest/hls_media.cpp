// An HLS media playlist (RFC 8216), which lists the segments of one track.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "loadline/sdk/text.hpp"
#include "manifest/hls_lines.hpp"
#include "manifest/parse.hpp"
#include "manifest/segment_source.hpp"

namespace loadline::video::manifest {
namespace {

constexpr double kHlsTimescale = 1e6;

class MediaPlaylistReader {
 public:
  MediaPlaylistReader(std::string_view text, const std::string& url, const Variables& imports)
      : lines_(text, url, imports) {
    source_.base = url;
    const std::string_view path = std::string_view(url).substr(0, url.find('?'));
    own_name_ = path.substr(path.rfind('/') + 1);
  }

  SegmentList read() && {
    while (lines_.next()) {
      if (lines_.tag().empty()) {
        add_segment();
      } else if (!read_segment_tag(lines_.tag())) {
        read_playlist_tag(lines_.tag());
      }
    }
    if (entries_.empty()) throw Error(Fault::kEmpty, "the playlist lists no segments");
    date_earlier_segments();
    source_.is_hls = true;
    // A live window soon leaves its first segments behind, unless it is an event's.
    const bool is_like_recording = has_ended_ || (!is_event_ && source_.first_number <= 1);
    source_.may_be_cut = !has_end_tag_ && (is_like_recording || duration_);
    source_.is_live = source_.is_growing = !has_ended_;
    source_.is_sliding = !has_ended_ && !is_event_;
    source_.timescale = kHlsTimescale;
    if (source_.target_duration < 1) {  // it is rounded, so short segments make it zero
      source_.target_duration = static_cast<double>(timeline_.longest()) / kHlsTimescale;
    }
    constexpr Seconds kShortestSegment = 0.001;
    if (source_.target_duration < kShortestSegment)
      throw Error(Fault::kMalformed, "its segments last under a millisecond. Check EXTINF");
    if (!has_ended_) source_.update_period = source_.target_duration;
    source_.timeline = std::make_shared<const Timeline>(std::move(timeline_));
    source_.entries = std::make_shared<const std::vector<ListedSegment>>(std::move(entries_));
    return SegmentList(std::make_shared<const SegmentSource>(std::move(source_)));
  }

 private:
  struct WrittenRange {
    std::uint64_t size = 0;
    std::optional<std::uint64_t> first;
  };

  bool read_segment_tag(std::string_view tag) {
    std::string_view value = lines_.value();
    if (tag == "EXTINF") {
      duration_ = lines_.decimal(sdk::take_field(value, ','));
    } else if (tag == "EXT-X-BYTERANGE") {
      range_ = read_range(value);
    } else if (tag == "EXT-X-PROGRAM-DATE-TIME") {
      next_.date = parse_iso_date(value).value_or(next_.date);
    } else if (tag == "EXT-X-DISCONTINUITY") {
      next_.is_discontinuity = true;
    } else if (tag == "EXT-X-GAP") {
      next_.is_gap = true;
    } else if (tag == "EXT-X-MAP") {
      read_map();
    } else if (tag == "EXT-X-KEY") {
      read_key();
    } else {
      return false;
    }
    return true;
  }

  void read_playlist_tag(std::string_view tag) {
    const std::string_view value = sdk::trim(lines_.value());
    if (tag == "EXT-X-TARGETDURATION") {
      source_.target_duration = lines_.decimal(value);
    } else if (tag == "EXT-X-MEDIA-SEQUENCE") {
      source_.first_number = lines_.count(value);
    } else if (tag == "EXT-X-ENDLIST") {
      has_ended_ = has_end_tag_ = true;
    } else if (tag == "EXT-X-PLAYLIST-TYPE") {
      has_ended_ = has_ended_ || value == "VOD";
      is_event_ = value == "EVENT";
    } else if (tag == "EXT-X-SERVER-CONTROL") {
      const Seconds delay = lines_.decimal(lines_.attribute("HOLD-BACK").value_or("0"));
      if (delay > 0) source_.live_delay = delay;
    } else if (tag == "EXT-X-START") {
      const std::string offset = lines_.attribute("TIME-OFFSET").value_or("");
      source_.start_offset =
          offset.starts_with('-') ? -lines_.decimal(offset.substr(1)) : lines_.decimal(offset);
    } else if (tag == "EXT-X-STREAM-INF") {
      lines_.reject(Fault::kCyclic, "this is a master playlist, where a list of segments belongs");
    } else if (tag == "EXT-X-I-FRAMES-ONLY") {
      lines_.reject(Fault::kUnsupported, "an I-frame playlist is for fast winding, not playing");
    } else if (tag == "EXT-X-SKIP") {
      lines_.reject(Fault::kUnsupported,
                    "delta playlists (EXT-X-SKIP) are not supported. Take _HLS_skip off the URL");
    }
  }

  /// "size" or "size@first"
  [[nodiscard]] WrittenRange read_range(std::string_view text) const {
    WrittenRange range{lines_.count(sdk::take_field(text, '@')), {}};
    if (range.size == 0) lines_.reject(Fault::kMalformed, "a byte range is empty");
    if (!text.empty()) range.first = lines_.count(text);
    return range;
  }

  std::string required_uri() {
    std::string link = lines_.attribute("URI").value_or("");
    if (link.empty()) lines_.reject(Fault::kMalformed, fmt::format("{} has no URI", lines_.tag()));
    return link;
  }

  /// Its number in the extras, or zero if the link holds the data itself.
  std::uint32_t add_extra(Resource resource) {
    if (resource.url.starts_with("data:")) return 0;
    lines_.budget().spend(sizeof resource);
    source_.extras.push_back(std::move(resource));
    return static_cast<std::uint32_t>(source_.extras.size());
  }

  void read_map() {
    Resource map{required_uri(), {}};
    if (const std::optional<std::string> text = lines_.attribute("BYTERANGE")) {
      const WrittenRange range = read_range(*text);
      map.range = {range.first.value_or(0), range.size};
    }
    next_.init = add_extra(std::move(map));
  }

  /// A segment may have keys of several formats, of which a player needs one.
  void read_key() {
    const std::string method = lines_.attribute("METHOD").value_or("");
    if (method == "NONE") {
      next_.key = 0;
      has_plain_key_ = false;
      drm_.clear();
      return;
    }
    const std::string format = lines_.attribute("KEYFORMAT").value_or("identity");
    if (format != "identity" && !format.empty()) {
      drm_ = format;
      return;
    }
    std::string link = required_uri();
    has_plain_key_ = !link.starts_with("skd:");
    if (!has_plain_key_) drm_ = "com.apple.streamingkeydelivery";
    if (!method.starts_with("AES-") && !method.starts_with("SAMPLE-AES")) {
      lines_.reject(Fault::kUnsupported,
                    fmt::format("the encryption method {} is not supported", excerpt(method)));
    }
    next_.key = add_extra({std::move(link), {}});
  }

  void check_segment(const std::string& link) const {
    const std::string_view path = std::string_view(link).substr(0, link.find('?'));
    if (path.ends_with(".m3u8") || (path.ends_with(own_name_) && is_this_playlist(link))) {
      lines_.reject(Fault::kCyclic,
                    fmt::format("{} is a playlist, where a segment belongs", excerpt(link)));
    }
    if (!drm_.empty() && !has_plain_key_) {
      lines_.reject(Fault::kDrm, fmt::format("the stream has DRM ({}), which is not supported. Use "
                                             "a copy that is clear or has AES-128 keys",
                                             excerpt(drm_)));
    }
  }

  [[nodiscard]] bool is_this_playlist(const std::string& link) const {
    return !own_name_.empty() && resolved(source_.base, link) == source_.base;
  }

  [[nodiscard]] ByteRange placed(const WrittenRange& range, const std::string& link) const {
    if (range.first || entries_.empty()) return {range.first.value_or(0), range.size};
    const Resource& before = entries_.back().media;
    if (before.url != link || !before.range ||
        before.range->first + before.range->size > Timeline::kMostTicks) {
      lines_.reject(Fault::kMalformed,
                    "the byte range needs an offset, since it follows no range of the same file");
    }
    return {before.range->first + before.range->size, range.size};
  }

  void add_segment() {
    std::string link = lines_.link();
    check_segment(link);
    if (!duration_) {
      lines_.reject(Fault::kMalformed, fmt::format("{} has no EXTINF before it", excerpt(link)));
    }
    const Seconds duration = *duration_;
    const auto ticks = static_cast<std::uint64_t>(std::llround(duration * kHlsTimescale));
    timeline_.append({timeline_.end(), std::max<std::uint64_t>(ticks, 1)}, 1);
    if (timeline_.size() == entries_.size()) {
      lines_.reject(Fault::kTooLarge, "the playlist lasts too long");
    }
    lines_.budget().spend(sizeof next_);
    next_.media.range = range_ ? std::optional(placed(*range_, link)) : std::nullopt;
    next_.media.url = std::move(link);
    const ListedSegment& added = entries_.emplace_back(std::move(next_));
    next_ = {.media = {},
             .date = added.date != 0 ? added.date + duration : 0,
             .init = added.init,
             .key = added.key};
    duration_.reset();
    range_.reset();
  }

  void date_earlier_segments() {
    for (std::size_t index = entries_.size() - 1; index > 0; --index) {
      if (entries_[index - 1].date != 0 || entries_[index].date == 0) continue;
      const auto ticks = static_cast<double>(timeline_.at(index - 1).duration);
      entries_[index - 1].date = entries_[index].date - ticks / kHlsTimescale;
    }
  }

  HlsLines lines_;
  std::string own_name_;
  SegmentSource source_;
  Timeline timeline_;
  std::vector<ListedSegment> entries_;
  bool has_ended_ = false;
  bool has_end_tag_ = false;
  bool is_event_ = false;

  // What the tags have said of the next segment.
  ListedSegment next_;
  std::optional<Seconds> duration_;
  std::optional<WrittenRange> range_;
  bool has_plain_key_ = false;
  std::string drm_;
};

}  // namespace

SegmentList parse_media_playlist(std::string_view text, const std::string& url,
                                 const Variables& imports) {
  return MediaPlaylistReader(text, url, imports).read();
}

}  // namespace loadline::video::manifest
