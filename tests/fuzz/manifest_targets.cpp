// The parsers of HLS and DASH. Whatever they accept, a viewer must be able to walk through.

#include <cmath>

#include "plugins/video/manifest/parse.hpp"
#include "tests/fuzz/targets.hpp"

namespace loadline::fuzz {
namespace {

namespace manifest = video::manifest;

void check_segment(const manifest::SegmentList& list, std::uint64_t number) {
  if (!list.listed().contains(number)) return;
  const manifest::Segment segment = list.at(number);
  require(std::isfinite(segment.start) && std::isfinite(segment.duration) && segment.duration >= 0,
          "a segment has no proper time");
  require(list.resume(segment.next) == number + 1, "a viewer does not get to the next segment");
  static_cast<void>(list.switch_at(segment.next));
  require(!std::isnan(list.available_at(number)), "a segment has no date");
}

void check_list(const manifest::SegmentList& list) {
  const manifest::NumberRange listed = list.listed();
  require(listed.first <= listed.end && (list.is_live() || !listed.empty()), "nothing is listed");
  require(list.reload_interval(false) >= 0.1, "a viewer would reload without pause");
  for (const std::uint64_t number :
       {listed.first, listed.first + 1, listed.end - 1, list.stated_start().value_or(0)}) {
    check_segment(list, number);
  }
  for (const manifest::Date now : {0.0, 1.8e9}) {
    const manifest::NumberRange available = list.available(now);
    require(available.first >= listed.first && available.end <= listed.end,
            "a segment is available but not listed");
    check_segment(list, list.live_start(now, list.live_delay()));
  }
}

void check_presentation(const manifest::Presentation& presentation) {
  require(presentation.period_at(60) < presentation.periods.size(), "there is no period");
  for (const manifest::Period& period : presentation.periods) {
    require(period.first_listed < period.qualities.size(), "there is no quality");
    for (const manifest::Quality& quality : period.qualities) {
      require(std::max(quality.track, quality.sound.value_or(0)) < period.tracks.size(),
              "a quality has no track");
    }
    for (const manifest::Track& track : period.tracks) {
      require(track.segments || track.index || !track.playlist.empty(), "a track has no segments");
      if (track.segments) check_list(*track.segments);
    }
  }
}

const std::string kManifestUrl = "http://localhost/v/main?token=1";

/// The format is told by the content, so the targets differ only in their seeds.
bool read_manifest(std::string_view input) {
  try {
    check_presentation(manifest::parse_manifest(input, kManifestUrl));
    return true;
  } catch (const manifest::Error&) {
    return false;
  }
}

bool read_index(std::string_view input) {
  static const manifest::Presentation presentation = manifest::parse_manifest(
      R"(<MPD><Period><AdaptationSet contentType="video"><Representation>
      <SegmentBase indexRange="800-999" presentationTimeOffset="1"/>
      </Representation></AdaptationSet></Period></MPD>)",
      kManifestUrl);
  try {
    check_list(manifest::parse_index(input, presentation.periods[0].tracks[0]));
    return true;
  } catch (const manifest::Error&) {
    return false;
  }
}

}  // namespace

Targets manifest_targets() {
  return {{"hls", read_manifest}, {"dash", read_manifest}, {"sidx", read_index}};
}

}  // namespace loadline::fuzz
