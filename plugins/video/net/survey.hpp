#pragma once

#include "loadline/sdk/inspection.hpp"
#include "streams/stream_source.hpp"

namespace loadline::video {

/// A server did not serve, which says nothing of the spec or the stream.
class ServerFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct SurveySettings {
  std::uint32_t servers = 0;
  const ll_tls* tls = nullptr;
  ll_ns timeout = 0;  ///< Of each request.
};

/// Fetches the manifests, playlists and indexes of every stream from each of its servers, and
/// checks that viewers could play them. It blocks. Throws sdk::BadInput or ServerFault.
StreamSource::Copies survey_streams(sdk::Inspection& inspection, const StreamSource& source,
                                    const SurveySettings& settings);

/// By the wall clock, of a time on the host's monotonic one.
manifest::Date date_of(ll_ns time);

}  // namespace loadline::video
