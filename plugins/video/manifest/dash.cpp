// A DASH MPD (ISO/IEC 23009-1): its periods, and the representations that a player would choose.

#include <fmt/core.h>

#include <algorithm>

#include "manifest/dash_addressing.hpp"
#include "manifest/formats.hpp"

namespace loadline::video::manifest {
namespace {

/// What an adaptation set says of its content, and a representation may override.
struct Content {
  std::string_view type;
  std::string_view mime_type;
  std::string_view codecs;
  std::string_view language;
  std::uint64_t width = 0;
  std::uint64_t height = 0;
  bool is_main = true;
  bool has_drm = false;
  std::optional<Element> unknown_property;  ///< An essential one, so players skip this content.

  [[nodiscard]] Content within(const Element& level) const {
    Content inner = *this;
    inner.type = level.text("contentType").value_or(type);
    inner.mime_type = level.text("mimeType").value_or(mime_type);
    inner.codecs = level.text("codecs").value_or(codecs);
    inner.language = level.text("lang").value_or(language);
    inner.width = level.count("width").value_or(width);
    inner.height = level.count("height").value_or(height);
    if (const std::vector<Element> roles = level.children("Role"); !roles.empty()) {
      inner.is_main = std::ranges::any_of(
          roles, [](const Element& role) { return role.text("value") == "main"; });
    }
    inner.has_drm = has_drm || level.child("ContentProtection");
    for (const Element& property : level.children("EssentialProperty")) {
      const std::string_view scheme = property.text("schemeIdUri").value_or("");
      if (!scheme.starts_with("urn:mpeg:mpegB:cicp:") &&
          !scheme.starts_with("urn:mpeg:dash:urlparam:") &&
          !scheme.starts_with("urn:mpeg:dash:adaptation-set-switching:")) {
        inner.unknown_property = property;
      }
    }
    return inner;
  }

  /// Nothing for subtitles, thumbnails and the like.
  [[nodiscard]] std::optional<Track::Kind> kind(const CodecFamilies& families) const {
    const std::string_view stated = type.empty() ? mime_type.substr(0, mime_type.find('/')) : type;
    if (stated == "video") return Track::Kind::kVideo;
    if (stated == "audio") return Track::Kind::kAudio;
    if (!families.picture.empty()) return Track::Kind::kVideo;
    if (!families.sound.empty()) return Track::Kind::kAudio;
    return std::nullopt;
  }
};

/// A representation, as far as choosing goes.
struct Candidate {
  Track::Kind kind = Track::Kind::kVideo;
  bool is_main = true;
  std::string group;  ///< A player can switch between those that have the same.
  std::uint32_t track = 0;
  /// Why it cannot be played, which matters only if it would be chosen.
  std::optional<Error> fault;
  Element element;
};

class PeriodReader {
 public:
  /// `source` has what all of the period's tracks share.
  PeriodReader(const SegmentSource& source, MemoryBudget& budget, std::size_t& tracks)
      : source_(source), budget_(budget), all_tracks_(tracks) {}

  /// It has no qualities if there is nothing to play.
  Period read(const Element& element, const Addressing& outer) && {
    const Addressing addressing = outer.within(element, budget_);
    for (const Element& set : element.children("AdaptationSet")) {
      if (is_remote(set)) continue;
      const Content content = Content().within(set);
      const Addressing shared = addressing.within(set, budget_);
      for (const Element& representation : set.children("Representation")) {
        add(representation, content.within(representation), shared);
      }
    }
    choose_qualities();
    return std::move(period_);
  }

  /// True if the element stands for nothing. Throws if it would have to be fetched.
  static bool is_remote(const Element& element) {
    const std::optional<std::string_view> link = element.text("href");
    if (!link || link->starts_with("urn:mpeg:dash:resolve-to-zero")) return link.has_value();
    throw element.error(Fault::kUnsupported, "remote elements (xlink:href) are not supported");
  }

 private:
  void add(const Element& element, const Content& content, const Addressing& shared) {
    if (++all_tracks_ > kMostTracks) {
      throw element.error(Fault::kTooLarge, fmt::format("there are over {} tracks", kMostTracks));
    }
    budget_.spend(content.codecs.size() + content.mime_type.size() + content.language.size());
    const CodecFamilies families = codec_families(content.codecs);
    const std::optional<Track::Kind> kind = content.kind(families);
    if (!kind) return;
    if (content.unknown_property) {
      unknown_property_ = content.unknown_property;
      return;
    }
    Track track;
    track.kind = *kind;
    track.id = element.text("id").value_or("");
    track.bandwidth = static_cast<double>(element.count("bandwidth").value_or(0));
    track.width = static_cast<std::uint32_t>(content.width);
    track.height = static_cast<std::uint32_t>(content.height);
    track.codecs = content.codecs;
    Candidate& candidate = candidates_.emplace_back(
        Candidate{.kind = *kind,
                  .is_main = content.is_main,
                  .group = fmt::format("{} {} {} {} {}", content.mime_type, families.picture,
                                       families.sound, content.language, content.is_main),
                  .track = static_cast<std::uint32_t>(period_.tracks.size()),
                  .fault = {},
                  .element = element});
    const Addressing addressing = shared.within(element, budget_);
    try {
      check_playable(element, content);
      addressing.locate(track, source_, budget_);
      if (track.index && content.mime_type.ends_with("webm")) {
        throw Error(Fault::kUnsupported, "it has a WebM index (Cues), which is not supported");
      }
      period_.tracks.push_back(std::move(track));
    } catch (const Error& error) {
      if (error.fault() == Fault::kTooLarge) throw;
      candidate.fault = error;
    }
  }

  static void check_playable(const Element& element, const Content& content) {
    if (content.has_drm) {
      throw Error(Fault::kDrm,
                  "it has DRM (ContentProtection), which is not supported. Use a clear copy");
    }
    if (element.text("dependencyId")) {
      throw Error(Fault::kUnsupported, "it is a layer (dependencyId), which is not supported");
    }
  }

  /// The first main representation of a kind, and those to which a player may switch from it.
  [[nodiscard]] std::vector<std::uint32_t> choose(Track::Kind kind) const {
    const Candidate* model = nullptr;
    for (const Candidate& candidate : candidates_) {
      if (candidate.kind != kind) continue;
      if (model == nullptr || rank(candidate) > rank(*model)) model = &candidate;
    }
    std::vector<std::uint32_t> tracks;
    for (const Candidate& candidate : candidates_) {
      if (model == nullptr || candidate.kind != kind || candidate.group != model->group) continue;
      if (candidate.fault) {
        throw candidate.element.error(
            candidate.fault->fault(),
            fmt::format("representation {}: {}", excerpt(candidate.element.text("id").value_or("")),
                        candidate.fault->what()));
      }
      tracks.push_back(candidate.track);
    }
    return tracks;
  }

  static int rank(const Candidate& candidate) {
    return (candidate.is_main ? 2 : 0) + (candidate.fault ? 0 : 1);
  }

  void choose_qualities() {
    const std::vector<std::uint32_t> pictures = choose(Track::Kind::kVideo);
    const std::vector<std::uint32_t> sounds = choose(Track::Kind::kAudio);
    if (pictures.empty() && sounds.empty() && unknown_property_) {
      throw unknown_property_->error(
          Fault::kUnsupported,
          fmt::format("the EssentialProperty {} is not supported",
                      excerpt(unknown_property_->text("schemeIdUri").value_or(""))));
    }
    for (const std::uint32_t track : pictures.empty() ? sounds : pictures) {
      Quality& quality = period_.qualities.emplace_back();
      quality.track = track;
      quality.bandwidth = period_.tracks[track].bandwidth;
      if (!pictures.empty() && !sounds.empty()) {
        quality.sound = sounds.front();
        quality.bandwidth += period_.tracks[sounds.front()].bandwidth;
      }
      quality.average_bandwidth = quality.bandwidth;
    }
    if (!period_.qualities.empty()) sort_qualities(period_);
  }

  const SegmentSource& source_;
  MemoryBudget& budget_;
  std::size_t& all_tracks_;
  Period period_;
  std::vector<Candidate> candidates_;
  std::optional<Element> unknown_property_;
};

struct PeriodTimes {
  Element element;
  Seconds start = 0;
  Seconds end = kNever;
};

/// Those that have a place in time, and some length.
std::vector<PeriodTimes> place_periods(const Element& mpd, bool is_live) {
  std::vector<PeriodTimes> periods;
  for (const Element& element : mpd.children("Period")) {
    if (PeriodReader::is_remote(element)) continue;
    const Seconds start =
        element.duration("start").value_or(periods.empty() ? 0 : periods.back().end);
    if (start == kNever && is_live) continue;  // announced, but not yet scheduled
    if (start == kNever) {
      throw element.error(Fault::kMalformed,
                          "the period has no start, and the one before has no duration");
    }
    if (!periods.empty()) {
      if (start < periods.back().start) {
        throw element.error(Fault::kMalformed, "the period starts before the one above it");
      }
      periods.back().end = std::min(periods.back().end, start);
    }
    periods.push_back({element, start, start + element.duration("duration").value_or(kNever)});
  }
  const std::optional<Seconds> total = mpd.duration("mediaPresentationDuration");
  if (total && !periods.empty() && periods.back().end == kNever) {
    // A recording of a live stream may keep its late start, and count its duration from there.
    const Seconds origin = *total > periods.back().start || is_live ? 0 : periods.front().start;
    periods.back().end = origin + *total;
  }
  std::erase_if(periods, [](const PeriodTimes& period) { return period.end <= period.start; });
  return periods;
}

/// What holds for all tracks.
SegmentSource read_liveness(const Element& mpd) {
  SegmentSource source;
  source.is_live = mpd.text("type") == "dynamic";
  if (!source.is_live) return source;
  source.live_since = mpd.date("availabilityStartTime");
  if (!source.live_since) {
    throw mpd.error(Fault::kMalformed, "a dynamic MPD needs an availabilityStartTime");
  }
  source.published = parse_iso_date(mpd.text("publishTime").value_or("")).value_or(0);
  source.update_period = mpd.duration("minimumUpdatePeriod").value_or(kNever);
  source.time_shift = mpd.duration("timeShiftBufferDepth").value_or(kNever);
  source.live_delay = mpd.duration("suggestedPresentationDelay");
  return source;
}

}  // namespace

Presentation parse_dash(std::string_view text, const std::string& url) {
  pugi::xml_document document;
  const Element mpd = Element::load_mpd(text, document);
  MemoryBudget budget;
  const Addressing addressing = Addressing(url).within(mpd, budget);
  SegmentSource source = read_liveness(mpd);

  Presentation presentation;
  presentation.live_since = source.live_since;
  const std::optional<Element> location = mpd.child("Location");
  presentation.reload_url = location ? resolved(url, std::string(location->content())) : url;
  std::size_t tracks = 0;
  const std::vector<PeriodTimes> periods = place_periods(mpd, source.is_live);
  for (std::size_t index = 0; index < periods.size(); ++index) {
    const PeriodTimes& times = periods[index];
    const bool is_last = index + 1 == periods.size();
    source.start = times.start;
    source.end = times.end;
    source.is_final = is_last && mpd.text("mediaPresentationDuration");
    // A period that is announced but still empty does not end the one before it.
    source.is_growing = source.update_period != kNever &&
                        (is_last || !periods[index + 1].element.child("AdaptationSet"));
    Period period = PeriodReader(source, budget, tracks).read(times.element, addressing);
    if (period.qualities.empty()) continue;
    period.id = times.element.text("id").value_or("");
    period.start = times.start;
    period.duration = times.end - times.start;
    presentation.periods.push_back(std::move(period));
  }
  if (presentation.periods.empty()) {
    throw Error(Fault::kEmpty, "the MPD has no period with video or audio");
  }
  return presentation;
}

}  // namespace loadline::video::manifest
