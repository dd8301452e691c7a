#include "figures.hpp"

#include <algorithm>

namespace loadline::video {

Figures::Group::Group(sdk::Setup& setup, const std::string& suffix)
    : startup_delay(setup.metric("startup_delay" + suffix, LL_UNIT_DURATION)),
      stall_ratio(setup.metric("stall_ratio" + suffix, LL_UNIT_SHARE, sdk::Better::kLower)),
      bit_rate(setup.metric("bit_rate" + suffix, LL_UNIT_BIT_RATE, sdk::Better::kHigher)),
      failure_ratio(setup.metric("failure_ratio" + suffix, LL_UNIT_SHARE, sdk::Better::kLower)),
      stalls(setup.counter("stalls" + suffix)),
      missed_deadlines(setup.counter("missed_deadlines" + suffix)),
      failed_viewings(setup.counter("failed_viewings" + suffix)) {}

Figures::Figures(sdk::Setup& setup, const Source& source,
                 const std::vector<LinkClass>& link_classes, bool is_adaptive)
    : has_streams(static_cast<bool>(setup.options()["streams"])),
      chunk(setup.operation("chunk", has_streams ? 0 : 1)),
      all(setup, ""),
      viewings_started(setup.counter("viewings_started")),
      viewings_completed(setup.counter("viewings_completed")),
      requests(setup.counter("requests")),
      connections(setup.counter("connections")),
      reconnects(setup.counter("reconnects")),
      bytes_received(setup.counter("bytes_received")),
      pauses(setup.counter("pauses")) {
  const std::vector<std::string> names = source.qualities();
  for (const std::string& name : names) qualities.emplace_back(setup, "." + name);
  for (const LinkClass& link : link_classes) {
    if (link.name.empty()) continue;
    if (std::ranges::count(names, link.name) > 0) {
      setup.options()["links"].reject(
          "\"" + link.name + "\" names a quality or a stream too. Give the link another name.");
    }
    links.emplace_back(setup, "." + link.name);
  }
  if (source.has_other_content()) other = setup.operation("other", 0);
  if (is_adaptive) {
    seek_delay = setup.metric("seek_delay", LL_UNIT_DURATION);
    seeks = setup.counter("seeks");
  }
  if (is_adaptive || has_streams) quality_switches = setup.counter("quality_switches");
  if (is_adaptive && !has_streams) streamed_chunk = setup.operation("streamed_chunk", 0);
  if (!has_streams) return;
  manifest = setup.operation("manifest");
  key = setup.operation("key", 0);
  fetch_ratio = setup.metric("fetch_ratio", LL_UNIT_SHARE, sdk::Better::kLower);
  live_delay = setup.metric("live_delay", LL_UNIT_DURATION);
  segments = setup.counter("segments");
  slow_segments = setup.counter("slow_segments");
  live_skips = setup.rare_counter("live_skips");
  manifests_parsed = setup.counter("manifests_parsed");
}

}  // namespace loadline::video
