#pragma once

#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "manifest/presentation.hpp"

namespace loadline::video {

/// A manifest, a media playlist or an index, as it came and as it reads.
struct Document {
  std::string text;
  manifest::Presentation presentation;            ///< Of a manifest.
  std::optional<manifest::SegmentList> segments;  ///< Of the other two.
};
using SharedDocument = std::shared_ptr<const Document>;

/// Which of a stream's documents is meant.
struct DocumentName {
  SharedDocument manifest;  ///< The one that links to it; null for a manifest itself.
  std::uint32_t period = 0;
  std::uint32_t track = 0;

  /// These two are not for a manifest.
  [[nodiscard]] const manifest::Track& source() const {
    return manifest->presentation.periods[period].tracks[track];
  }
  [[nodiscard]] manifest::Resource resource() const {
    return source().index.value_or(manifest::Resource{source().playlist, std::nullopt});
  }
};

/// Parses a document only if it has not seen it. It keeps the last few versions of each.
class Documents {
 public:
  /// Keeps every document.
  Documents() = default;
  /// Also knows those of `base`, which outlives it and does not change meanwhile. It forgets its
  /// own when they take much memory.
  explicit Documents(const Documents* base) : base_(base) {}

  /// `url` is where `text` came from, after redirects. Throws manifest::Error.
  SharedDocument read(const DocumentName& name, const std::string& url, std::string text);

  [[nodiscard]] std::uint64_t parsed() const { return parsed_; }
  [[nodiscard]] std::size_t largest() const { return largest_; }

 private:
  [[nodiscard]] SharedDocument find(const std::string& key, std::string_view text) const;
  void keep(const std::string& key, const SharedDocument& document);

  const Documents* base_ = nullptr;
  std::unordered_map<std::string, std::vector<SharedDocument>> versions_;  ///< Newest first.
  std::size_t bytes_ = 0;
  std::size_t largest_ = 0;
  std::uint64_t parsed_ = 0;
};

}  // namespace loadline::video
