#include "net/stream_reply.hpp"

#include "manifest/error.hpp"
#include "net/reply_check.hpp"

namespace loadline::video {

http::Failure take_stream_reply(WorkerState& worker_state, Download& download, StreamMedia& media,
                                Seconds now) {
  const Figures& figures = worker_state.workload.figures;
  const Fetch& fetch = download.fetch();
  const ll_ns due = download.operation().due;
  const Media::Track track = track_on(fetch.lane);
  if (const std::uint32_t skips = media.take_skips(); skips > 0)
    worker_state.worker.count(figures.live_skips, due, skips);
  if (fetch.content == Fetch::Content::kKey && download.bytes_received() != kKeySize)
    return {"a key does not have 16 bytes", LL_ERROR_WRONG_REPLY};
  if (fetch.content == Fetch::Content::kMedia) {
    if (download.bytes_received() == 0) return {"a segment is empty", LL_ERROR_WRONG_REPLY};
    media.take_size(track, download.bytes_received());
  }
  if (!fetch.is_document()) return {};
  Documents& documents = worker_state.documents;
  const std::uint64_t parsed = documents.parsed();
  try {
    media.take_document(
        track, documents.read(media.coming_document(track), download.url(), download.take_body()),
        now);
  } catch (const manifest::Error& error) {
    return {std::string("bad manifest: ") + error.what(), LL_ERROR_WRONG_REPLY};
  }
  if (documents.parsed() > parsed) worker_state.worker.count(figures.manifests_parsed, due);
  if (media.is_stuck()) return {"the live stream has stopped growing"};
  return {};
}

}  // namespace loadline::video
