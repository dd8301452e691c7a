#include "streams/documents.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/parse.hpp"

namespace loadline::video {
namespace {

/// All that parsing depends on, beside the text.
std::string document_key(const DocumentName& name, const std::string& url) {
  if (!name.manifest) return url;
  const manifest::Presentation& presentation = name.manifest->presentation;
  std::string key = url + '\n';
  if (name.source().index)
    key += fmt::format("{} {}", presentation.periods[name.period].start, name.source().id);
  for (const auto& [variable, value] : presentation.variables)
    key.append("\n").append(variable).append("=").append(value);
  return key;
}

void require_one_kind_of_sound(const manifest::Presentation& presentation) {
  const bool is_separate = presentation.periods.front().qualities.front().sound.has_value();
  for (const manifest::Period& period : presentation.periods) {
    for (const manifest::Quality& quality : period.qualities) {
      if (quality.sound.has_value() == is_separate) continue;
      throw manifest::Error(manifest::Fault::kUnsupported,
                            "only some qualities or periods have separate sound, which is not "
                            "supported");
    }
  }
}

SharedDocument parse_document(const DocumentName& name, const std::string& url, std::string text) {
  auto document = std::make_shared<Document>();
  if (!name.manifest) {
    document->presentation = manifest::parse_manifest(text, url);
    require_one_kind_of_sound(document->presentation);
  } else if (name.source().index) {
    document->segments = manifest::parse_index(text, name.source());
  } else {
    document->segments =
        manifest::parse_media_playlist(text, url, name.manifest->presentation.variables);
  }
  document->text = std::move(text);
  return document;
}

}  // namespace

SharedDocument Documents::read(const DocumentName& name, const std::string& url, std::string text) {
  const std::string key = document_key(name, url);
  if (SharedDocument known = find(key, text)) return known;
  if (SharedDocument known = base_ != nullptr ? base_->find(key, text) : nullptr) return known;
  ++parsed_;
  SharedDocument document = parse_document(name, url, std::move(text));
  keep(key, document);
  return document;
}

SharedDocument Documents::find(const std::string& key, std::string_view text) const {
  const auto versions = versions_.find(key);
  if (versions == versions_.end()) return nullptr;
  const auto same = std::ranges::find_if(
      versions->second, [&](const SharedDocument& each) { return each->text == text; });
  return same != versions->second.end() ? *same : nullptr;
}

void Documents::keep(const std::string& key, const SharedDocument& document) {
  // Slow readers and caches deliver a live playlist's versions out of order.
  constexpr std::size_t kMostVersions = 4;
  constexpr std::size_t kMostKeys = 4096;
  constexpr std::size_t kMostKeptBytes = std::size_t{64} << 20U;
  if (base_ != nullptr && (versions_.size() >= kMostKeys || bytes_ > kMostKeptBytes)) {
    versions_.clear();
    bytes_ = 0;
  }
  std::vector<SharedDocument>& versions = versions_[key];
  versions.insert(versions.begin(), document);
  bytes_ += document->text.size();
  largest_ = std::max(largest_, document->text.size());
  if (versions.size() <= kMostVersions) return;
  bytes_ -= versions.back()->text.size();
  versions.pop_back();
}

}  // namespace loadline::video
