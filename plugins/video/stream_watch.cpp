#include "stream_watch.hpp"

#include <fmt/core.h>

namespace loadline::video {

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
  double least_needed = 0;
  for (const StreamSource::Served& each : source_.copies().served) {
    if (each.copy.is_live && time_scale != 1) {
      throw sdk::BadInput(without_query(each.copy.url) +
                          " is live, so it cannot play faster. Remove workload.time_scale.");
    }
    for (const manifest::Period& period : each.copy.manifest->presentation.periods)
      least_needed = std::max(least_needed, period.qualities.front().average_bandwidth);
  }
  for (const LinkClass& link : links) {
    if (link.share <= 0 || link.bandwidth >= least_needed) continue;
    inspection.warn(
        fmt::format("the link {} is slower than a stream's lowest quality, of {:.0f} kbit/s, so "
                    "its viewers may "
                    "stall with any server.",
                    link.name, least_needed / 1000));
  }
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
