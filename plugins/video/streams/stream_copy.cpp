#include "streams/stream_copy.hpp"

#include <algorithm>
#include <set>

#include "manifest/error.hpp"

namespace loadline::video {
namespace {

std::vector<DocumentName> playable_tracks(const SharedDocument& manifest) {
  std::vector<DocumentName> names;
  const std::vector<manifest::Period>& periods = manifest->presentation.periods;
  for (std::uint32_t period = 0; period < periods.size(); ++period) {
    std::set<std::uint32_t> tracks;
    for (const manifest::Quality& quality : periods[period].qualities)
      tracks.insert({quality.track, quality.sound.value_or(quality.track)});
    for (const std::uint32_t track : tracks) names.push_back({manifest, period, track});
  }
  return names;
}

}  // namespace

StreamCopy::StreamCopy(std::string manifest_url, manifest::Date now, const Downloader& download,
                       Documents& documents)
    : url(std::move(manifest_url)), date(now) {
  const auto read = [&](const DocumentName& name, const manifest::Resource& resource) {
    Download got = download(resource);
    try {
      return documents.read(name, got.url, std::move(got.text));
    } catch (const manifest::Error& error) {
      throw sdk::BadInput("cannot play " + without_query(got.url) + ": " + error.what());
    }
  };
  manifest = read({}, {url, std::nullopt});
  for (const DocumentName& name : playable_tracks(manifest)) {
    if (!name.source().segments) lists[{name.period, name.track}] = read(name, name.resource());
  }
  is_live = std::ranges::any_of(segment_lists(), &manifest::SegmentList::is_live);
}

std::vector<manifest::SegmentList> StreamCopy::segment_lists() const {
  std::vector<manifest::SegmentList> all;
  for (const DocumentName& name : playable_tracks(manifest)) {
    const auto& segments = name.source().segments ? name.source().segments : find(name)->segments;
    if (segments) all.push_back(*segments);
  }
  return all;
}

}  // namespace loadline::video
