#pragma once

#include "model/adaptive_settings.hpp"
#include "model/source.hpp"
#include "streams/stream_copy.hpp"

namespace loadline::video {

/// Viewings of a spec's `streams`. It can draw none until it has been given copies of them.
class StreamSource final : public Source {
 public:
  /// One row of `streams`.
  struct Stream {
    std::string manifest;  ///< A path on every server, or the URL on one.
    double weight = 1;
    std::uint32_t group = UINT32_MAX;
    std::optional<double> fixed_rate;  ///< Viewers keep to the best quality within it.
  };
  /// A stream on one of its servers.
  struct Served {
    std::uint32_t stream = 0;
    std::uint32_t server = 0;
    StreamCopy copy;
  };
  struct Copies {
    Documents documents;
    std::vector<Served> served;
  };

  /// `viewers` outlives it.
  StreamSource(const sdk::Option& options, const ViewerSettings& viewers);

  [[nodiscard]] const std::vector<Stream>& streams() const { return streams_; }
  [[nodiscard]] const RequestExtras& extras() const { return extras_; }
  [[nodiscard]] const Copies& copies() const { return copies_; }
  /// No viewing that it has drawn is left.
  void take_copies(Copies copies);

  [[nodiscard]] bool can_draw() const override { return !copies_.served.empty(); }
  [[nodiscard]] std::unique_ptr<Viewing> draw(sdk::Random& random,
                                              LogCursor* cursor) const override;
  void append_path(std::uint64_t /*file*/, std::string& /*out*/) const override {}
  void for_each_file(const FileVisitor& /*visit*/) const override {}
  [[nodiscard]] std::vector<std::string> qualities() const override { return names_; }
  [[nodiscard]] Hardest hardest_on(std::uint32_t /*link*/) const override { return {}; }
  [[nodiscard]] Seconds longest_timeout() const override { return viewers_.timeout; }

 private:
  void read_stream(const sdk::Option& row);
  void read_preset(const sdk::Option& options);

  const ViewerSettings& viewers_;
  AdaptiveSettings settings_;
  bool is_preset_ = false;
  std::optional<sdk::Distribution> watch_;
  RequestExtras extras_;
  std::vector<Stream> streams_;
  std::vector<std::string> names_;
  sdk::WeightedChoice links_;
  Copies copies_;
  sdk::WeightedChoice served_;
};

}  // namespace loadline::video
