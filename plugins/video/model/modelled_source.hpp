#pragma once

#include "model/adaptive_settings.hpp"
#include "model/catalog.hpp"

namespace loadline::video {

/// Viewings drawn from a catalog and a kind of player.
class ModelledSource final : public Source {
 public:
  /// `viewers` outlives it.
  ModelledSource(const sdk::Option& options, const ViewerSettings& viewers);

  [[nodiscard]] std::unique_ptr<Viewing> draw(sdk::Random& random,
                                              LogCursor* cursor) const override;
  void append_path(std::uint64_t file, std::string& out) const override {
    catalog_.append_path(file, out);
  }
  void for_each_file(const FileVisitor& visit) const override { catalog_.for_each_file(visit); }
  [[nodiscard]] std::vector<std::string> qualities() const override;
  [[nodiscard]] Hardest hardest_on(std::uint32_t link) const override;
  [[nodiscard]] Seconds longest_timeout() const override { return viewers_.timeout; }

 private:
  /// Nothing if it follows the title and the link's bandwidth.
  std::optional<std::uint32_t> draw_fixed_quality(std::uint32_t link, sdk::Random& random) const;
  [[nodiscard]] double most_chunks_at_once() const {
    return adaptive_ ? adaptive_->chunks_at_once.most() : 1;
  }

  const ViewerSettings& viewers_;
  std::optional<AdaptiveSettings> adaptive_;
  Catalog catalog_;
  sdk::Distribution watched_;
  std::uint32_t burst_;
  double headroom_;
  sdk::WeightedChoice links_;
  sdk::WeightedChoice rungs_;
  std::vector<std::optional<std::uint32_t>> link_qualities_;
};

}  // namespace loadline::video
