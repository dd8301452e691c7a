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
    : chunk(setup.operation("chunk")),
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
      setup.options()["links"].reject("\"" + link.name +
                                      "\" names a quality too. Give the link another name.");
    }
    links.emplace_back(setup, "." + link.name);
  }
  if (!is_adaptive) return;
  streamed_chunk = setup.operation("streamed_chunk", 0);
  seek_delay = setup.metric("seek_delay", LL_UNIT_DURATION);
  seeks = setup.counter("seeks");
  quality_switches = setup.counter("quality_switches");
}

}  // namespace loadline::video
