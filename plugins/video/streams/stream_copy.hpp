#pragma once

#include <functional>
#include <map>

#include "streams/documents.hpp"

namespace loadline::video {

/// All the documents of one stream on one server, as they were before the load. Simulated viewings
/// read these.
struct StreamCopy {
  struct Download {
    std::string url;  ///< After redirects.
    std::string text;
  };
  using Downloader = std::function<Download(const manifest::Resource& resource)>;

  /// Throws sdk::BadInput, which names the document, or what `download` throws.
  StreamCopy(std::string manifest_url, manifest::Date now, const Downloader& download,
             Documents& documents);

  [[nodiscard]] const SharedDocument& find(const DocumentName& name) const {
    return name.manifest ? lists.at({name.period, name.track}) : manifest;
  }
  /// Of each track that a viewer may play.
  [[nodiscard]] std::vector<manifest::SegmentList> segment_lists() const;

  std::string url;
  manifest::Date date;
  SharedDocument manifest;
  std::map<std::pair<std::uint32_t, std::uint32_t>, SharedDocument>
      lists;  ///< By period and track.
  bool is_live = false;
};

/// For messages. A query may hold a credential.
inline std::string without_query(const std::string& url) { return url.substr(0, url.find('?')); }

}  // namespace loadline::video
