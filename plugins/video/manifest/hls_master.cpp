// An HLS master playlist (RFC 8216), which lists the variants and their sound.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"
#include "manifest/formats.hpp"
#include "manifest/hls_lines.hpp"
#include "manifest/parse.hpp"

namespace loadline::video::manifest {
namespace {

class MasterPlaylistReader {
 public:
  MasterPlaylistReader(std::string_view text, const std::string& url)
      : lines_(text, url, no_imports_), url_(url) {}

  /// Nothing if it is a media playlist.
  std::optional<Presentation> read() && {
    while (lines_.next()) {
      if (lines_.tag() == "EXT-X-STREAM-INF") {
        read_variant();
      } else if (lines_.tag() == "EXT-X-MEDIA") {
        read_rendition();
      } else if (lines_.tag() == "EXTINF" && variants_.empty()) {
        return std::nullopt;
      }
    }
    if (variants_.empty()) {
      throw Error(Fault::kEmpty,
                  "the playlist has no segments (EXTINF) and no variants (EXT-X-STREAM-INF)");
    }
    choose_qualities();
    Presentation presentation;
    presentation.lacks_sound_group = lacks_sound_group_;
    presentation.format = Presentation::Format::kHlsMaster;
    presentation.periods.push_back(std::move(period_));
    presentation.variables = lines_.variables();
    return presentation;
  }

 private:
  struct Variant {
    Quality quality;
    std::string sound_group;
    CodecFamilies families;
  };
  /// The rendition that a player takes from a group, unless its user chooses.
  struct DefaultSound {
    int rank = -1;
    std::optional<std::uint32_t> track;  ///< None if the variant has the sound in it.
  };

  std::uint32_t add_track(Track track, std::string link) {
    if (period_.tracks.size() == kMostTracks) {
      lines_.reject(Fault::kTooLarge, fmt::format("there are over {} tracks", kMostTracks));
    }
    track.playlist = resolved(url_, link);
    if (track.playlist == url_) {
      lines_.reject(Fault::kCyclic, "the master playlist names itself as one of its tracks");
    }
    lines_.budget().spend(track.playlist.size());
    track.id = std::move(link);
    period_.tracks.push_back(std::move(track));
    return static_cast<std::uint32_t>(period_.tracks.size() - 1);
  }

  void read_variant() {
    Track track;
    const std::optional<std::string> bandwidth = lines_.attribute("BANDWIDTH");
    if (!bandwidth) lines_.reject(Fault::kMalformed, "EXT-X-STREAM-INF has no BANDWIDTH");
    track.bandwidth = lines_.decimal(*bandwidth);
    track.codecs = lines_.attribute("CODECS").value_or("");
    const std::string resolution = lines_.attribute("RESOLUTION").value_or("");
    std::string_view height = resolution;
    const std::string_view width = sdk::take_field(height, 'x');
    track.width = static_cast<std::uint32_t>(http::parse_count(width).value_or(0));
    track.height = static_cast<std::uint32_t>(http::parse_count(height).value_or(0));

    Variant variant{{}, lines_.attribute("AUDIO").value_or(""), codec_families(track.codecs)};
    if (!variant.families.sound.empty() && variant.families.picture.empty() && track.width == 0) {
      track.kind = Track::Kind::kAudio;
    }
    variant.quality.bandwidth = track.bandwidth;
    const double average = lines_.decimal(lines_.attribute("AVERAGE-BANDWIDTH").value_or("0"));
    variant.quality.average_bandwidth = average > 0 ? average : track.bandwidth;
    do {
      if (!lines_.next() || lines_.tag() == "EXT-X-STREAM-INF") {
        lines_.reject(Fault::kMalformed,
                      "no link follows the last EXT-X-STREAM-INF. Is the playlist cut off?");
      }
    } while (!lines_.tag().empty());
    variant.quality.track = add_track(std::move(track), lines_.link());
    variants_.push_back(std::move(variant));
  }

  void read_rendition() {
    if (lines_.attribute("TYPE") != "AUDIO") return;
    DefaultSound sound;
    sound.rank = lines_.attribute("DEFAULT") == "YES"      ? 2
                 : lines_.attribute("AUTOSELECT") == "YES" ? 1
                                                           : 0;
    if (std::string link = lines_.attribute("URI").value_or(""); !link.empty()) {
      Track track;
      track.kind = Track::Kind::kAudio;
      sound.track = add_track(std::move(track), std::move(link));
    }
    DefaultSound& best = sounds_[lines_.attribute("GROUP-ID").value_or("")];
    if (sound.rank > best.rank) best = sound;
  }

  [[nodiscard]] const Track& track_of(const Variant& variant) const {
    return period_.tracks[variant.quality.track];
  }

  /// Keeps the variants that match the first with a picture, but no copies on other servers.
  void choose_qualities() {
    const Variant& model = *std::ranges::min_element(
        variants_, {}, [this](const Variant& variant) { return track_of(variant).kind; });
    const auto agree = [](const std::string& one, const std::string& other) {
      return one == other || one.empty() || other.empty();
    };
    std::set<std::tuple<double, std::uint32_t, std::uint32_t>> seen;
    for (const Variant& variant : variants_) {
      const Track& track = track_of(variant);
      if (track.kind != track_of(model).kind ||
          !agree(variant.families.picture, model.families.picture) ||
          !agree(variant.families.sound, model.families.sound) ||
          !seen.emplace(track.bandwidth, track.width, track.height).second) {
        continue;
      }
      Quality& quality = period_.qualities.emplace_back(variant.quality);
      if (track.kind == Track::Kind::kAudio || variant.sound_group.empty()) continue;
      const auto [rank, sound] = sounds_[variant.sound_group];
      lacks_sound_group_ = lacks_sound_group_ || rank < 0;
      if (sound && period_.tracks[*sound].playlist != track.playlist) quality.sound = sound;
    }
    sort_qualities(period_);
  }

  Variables no_imports_;
  HlsLines lines_;
  const std::string& url_;
  Period period_;
  std::vector<Variant> variants_;
  std::map<std::string, DefaultSound> sounds_;
  bool lacks_sound_group_ = false;
};

}  // namespace

Presentation parse_hls(std::string_view text, const std::string& url) {
  std::optional<Presentation> master = MasterPlaylistReader(text, url).read();
  Presentation presentation = master ? std::move(*master) : Presentation();
  presentation.reload_url = url;
  if (master) return presentation;
  presentation.format = Presentation::Format::kHlsMedia;
  Period& period = presentation.periods.emplace_back();
  period.tracks.emplace_back().segments = parse_media_playlist(text, url);
  period.qualities.emplace_back();
  return presentation;
}

}  // namespace loadline::video::manifest
