#pragma once

#include <vector>

#include "model/source.hpp"

namespace loadline::video {

/// What the plugin records. The help of `player` and `streams` defines each.
struct Figures {
  /// Of all viewers, or those of one quality or link.
  struct Group {
    Group(sdk::Setup& setup, const std::string& suffix);

    sdk::MetricId startup_delay, stall_ratio, bit_rate, failure_ratio;
    sdk::CounterId stalls, missed_deadlines, failed_viewings;
  };

  Figures(sdk::Setup& setup, const Source& source, const std::vector<LinkClass>& link_classes,
          bool is_adaptive);

  [[nodiscard]] sdk::OperationId operation_for(const Fetch& fetch) const {
    if (fetch.content == Fetch::Content::kOther) return other;
    if (fetch.content != Fetch::Content::kMedia) return fetch.is_document() ? manifest : key;
    return fetch.form == Fetch::Form::kStream ? streamed_chunk : chunk;
  }

  bool has_streams;
  sdk::OperationId chunk;
  Group all;
  std::vector<Group> qualities;
  std::vector<Group> links;  ///< Empty if the spec has none.
  sdk::CounterId viewings_started, viewings_completed, requests, connections, reconnects,
      bytes_received, pauses;
  sdk::OperationId other{};  ///< Declared only for logs that fetch more than video and sound.
  // These are declared only for adaptive viewers.
  sdk::OperationId streamed_chunk{};
  sdk::MetricId seek_delay{};
  sdk::CounterId seeks{}, quality_switches{};
  // And these only for streams.
  sdk::OperationId manifest{}, key{};
  sdk::MetricId fetch_ratio{}, live_delay{};
  sdk::CounterId segments{}, slow_segments{}, live_skips{}, manifests_parsed{};
};

}  // namespace loadline::video
