#pragma once

#include <string>
#include <string_view>

#include "manifest/presentation.hpp"

// What parse_manifest chooses between, and what those parsers share.
namespace loadline::video::manifest {

/// In all periods together.
inline constexpr std::size_t kMostTracks = 10000;

Presentation parse_hls(std::string_view text, const std::string& url);
Presentation parse_dash(std::string_view text, const std::string& url);

/// Checks a DASH source whose timeline is known. An Error speaks of the representation as "it".
SegmentList finish_dash_list(SegmentSource source);

/// Sorts the qualities, which come in the manifest's order, and notes where the first has gone.
void sort_qualities(Period& period);

}  // namespace loadline::video::manifest
