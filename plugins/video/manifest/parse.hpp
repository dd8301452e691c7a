#pragma once

#include <string>
#include <string_view>

#include "manifest/error.hpp"
#include "manifest/presentation.hpp"

// The parsers are pure: the result depends on the arguments alone, so it can be cached by them.
// Each throws Error. `url` is the absolute URL that the text came from, after redirects.
namespace loadline::video::manifest {

/// An HLS playlist of either kind, or a DASH MPD. The text tells which.
Presentation parse_manifest(std::string_view text, const std::string& url);

/// What Track::playlist names. `imports` are the master's Presentation::variables.
SegmentList parse_media_playlist(std::string_view text, const std::string& url,
                                 const Variables& imports = {});

/// `bytes` are those of `track.index`, which hold a `sidx` box.
SegmentList parse_index(std::string_view bytes, const Track& track);

}  // namespace loadline::video::manifest
