#include "stream_watch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/simulation.hpp"

namespace loadline::video {
namespace {

/// Their viewers would suffer with any server. Sizes are estimates, so this refuses nothing.
void warn_of_slow_links(sdk::Inspection& inspection, const Source& source,
                        const std::vector<LinkClass>& links) {
  constexpr int kViewings = 300;
  constexpr Seconds kOpening = 60;
  std::vector<Seconds> longest(links.size());
  std::vector<std::uint32_t> stalls(links.size());
  sdk::Random random(0);
  for (int count = 0; count < kViewings; ++count) {
    const std::unique_ptr<Viewing> viewing = source.draw(random, nullptr);
    const std::uint32_t index = viewing->facts().link;
    Link link(links[index]);
    simulate_viewing(*viewing, link, kOpening, [&](const Fetch& fetch) {
      longest[index] = std::max(longest[index], link.kind().time_to_carry(fetch.likely_size));
    });
    stalls[index] += viewing->playout().take_experience().stalls;
  }
  for (std::size_t index = 0; index < links.size(); ++index) {
    if (longest[index] >= source.longest_timeout()) {
      inspection.warn(fmt::format(
          "on the link {}, a segment that viewers choose takes about {:.3g} s, so it may time out "
          "with any server. Raise load.timeout, or make the link faster.",
          links[index].name, longest[index]));
    } else if (stalls[index] > 0 && links[index].bandwidth != kNever) {
      inspection.warn(fmt::format(
          "the link {} is too slow for a quality that viewers play, so they may stall with any "
          "server.",
          links[index].name));
    }
  }
}

/// Playlists have no length or end that must be there, so one that is cut off still parses.
void warn_of_cut_playlists(sdk::Inspection& inspection, const StreamCopy& copy) {
  const std::string name = without_query(copy.url);
  if (std::ranges::any_of(copy.segment_lists(), &manifest::SegmentList::may_be_cut)) {
    inspection.warn(name + " has a playlist with no EXT-X-ENDLIST that may be cut off. " +
                    (copy.is_live ? "It is played as live, so viewers stall if it never grows."
                                  : "Viewings end at its last segment."));
  }
  if (copy.manifest->presentation.lacks_sound_group) {
    inspection.warn(name +
                    " names an AUDIO group that no EXT-X-MEDIA defines, so viewers fetch no "
                    "separate sound. It may be cut off.");
  }
}

}  // namespace

void StreamWatch::survey(sdk::Inspection& inspection) {
  source_.take_copies(survey_streams(inspection, source_, settings_));
  surveyed_at_ = sdk::now();
}

bool StreamWatch::begin(sdk::Inspection& inspection, const std::vector<LinkClass>& links,
                        double time_scale) {
  try {
    survey(inspection);
  } catch (const sdk::BadInput&) {
    throw;
  } catch (const std::exception& error) {
    inspection.refuse(error.what());
    return false;
  }
  for (const StreamSource::Served& each : source_.copies().served) {
    if (each.copy.is_live && time_scale != 1) {
      throw sdk::BadInput(without_query(each.copy.url) +
                          " is live, so it cannot play faster. Remove workload.time_scale.");
    }
    warn_of_cut_playlists(inspection, each.copy);
  }
  warn_of_slow_links(inspection, source_, links);
  return true;
}

void StreamWatch::refresh(sdk::Inspection& inspection) {
  constexpr ll_ns kFresh = 15'000'000'000;
  if (sdk::now() - surveyed_at_ < kFresh) return;
  try {
    survey(inspection);
  } catch (const std::exception& error) {
    inspection.warn(std::string("the trial starts from older manifests: ") + error.what());
  }
}

void warn_of_draining_buffers(sdk::Inspection& inspection, const Figures& figures) {
  const std::uint64_t segments = inspection.counter(figures.segments);
  const std::uint64_t slow = inspection.counter(figures.slow_segments);
  if (slow * 5 <= segments) return;
  inspection.warn(fmt::format(
      "{} of {} segments took longer to fetch than to play, so buffers were draining, and a longer "
      "trial would show more stalls. A rule on fetch_ratio judges this in a short one.",
      slow, segments));
}

}  // namespace loadline::video
