#pragma once

#include "net/download.hpp"
#include "streams/stream_media.hpp"

namespace loadline::video {

/// Checks what a download has brought of a stream, and hands it to `media`. `now` is the viewing's.
http::Failure take_stream_reply(WorkerState& worker_state, Download& download, StreamMedia& media,
                                Seconds now);

}  // namespace loadline::video
