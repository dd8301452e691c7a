#pragma once

#include <functional>
#include <memory>

#include "model/link.hpp"
#include "model/viewing.hpp"

namespace loadline::video {

/// What all viewings share, whatever their source.
struct ViewerSettings {
  std::vector<LinkClass> links;
  Seconds timeout = 0;         ///< Of a fetch that names none.
  Seconds startup_buffer = 0;  ///< Zero: the first chunk.
};

/// One worker's place in each session log. It takes every `stride`th session.
struct LogCursor {
  std::uint64_t first = 0;
  std::uint64_t stride = 1;
  std::vector<std::uint64_t> taken;
};

/// Where viewings come from: a model, streams, or session logs. Read-only while workers run.
class Source {
 public:
  /// The fetch that comes nearest to its timeout on some link.
  struct Hardest {
    std::uint64_t size = 0;
    Seconds timeout = 1;
    double bit_rate = 0;  ///< Zero if unknown.
    std::string what;
    std::string fix;  ///< One that only this source has.
  };
  using FileVisitor = std::function<bool(std::uint64_t file, std::uint64_t size)>;

  Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  /// Streams cannot until their manifests have been read.
  [[nodiscard]] virtual bool can_draw() const { return true; }
  /// With no cursor, a log's sessions are taken at random.
  [[nodiscard]] virtual std::unique_ptr<Viewing> draw(sdk::Random& random,
                                                      LogCursor* cursor) const = 0;
  /// From its slash, ready for a request line.
  virtual void append_path(std::uint64_t file, std::string& out) const = 0;
  /// In the order in which to write them, while `visit` gives true.
  virtual void for_each_file(const FileVisitor& visit) const = 0;

  [[nodiscard]] virtual std::vector<std::string> qualities() const = 0;
  [[nodiscard]] virtual Hardest hardest_on(std::uint32_t link) const = 0;
  [[nodiscard]] virtual Seconds longest_timeout() const = 0;
  /// Whether every draw gives the same viewing.
  [[nodiscard]] virtual bool has_one_viewing() const { return false; }
  /// Whether any fetch is of Fetch::Content::kOther.
  [[nodiscard]] virtual bool has_other_content() const { return false; }
};

/// Picks a link by its share, among those for which `is_allowed` holds.
template <class IsAllowed>
sdk::WeightedChoice choice_of_links(const std::vector<LinkClass>& links, IsAllowed is_allowed) {
  std::vector<double> shares;
  shares.reserve(links.size());
  for (const LinkClass& link : links) shares.push_back(is_allowed(link) ? link.share : 0);
  return sdk::WeightedChoice(shares);
}

}  // namespace loadline::video
