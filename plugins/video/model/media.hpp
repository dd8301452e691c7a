#pragma once

#include <optional>

#include "model/viewing.hpp"

namespace loadline::video {

/// What one adaptive viewing plays, and how far it has come in it: a title of the catalog, or a
/// stream. It says what can be fetched, and the viewing decides when, and at which quality.
class Media {
 public:
  /// Each has one piece on its way at a time. The picture may have the sound in it.
  enum Track : std::uint8_t { kPicture, kSound };

  /// Segments, or something that must come before them, such as an index.
  struct Piece {
    std::optional<Fetch> fetch;  ///< None for a gap, whose time just passes.
    bool is_divisible = false;   ///< Among connections.
  };
  struct Arrival {
    Seconds duration = 0;  ///< Zero if it had no segment.
    double bit_rate = 0;
    std::uint64_t bytes = 0;
    /// When its end was the edge of a live stream, in the viewing's time.
    std::optional<Seconds> was_live_at{};
  };

  Media() = default;
  Media(const Media&) = delete;
  Media& operator=(const Media&) = delete;
  virtual ~Media() = default;

  /// The qualities, from the lowest bit rate up. There are none until a manifest has come.
  [[nodiscard]] virtual std::uint32_t rungs() const = 0;
  [[nodiscard]] virtual bool has(std::uint32_t /*rung*/) const { return true; }
  [[nodiscard]] virtual double peak_bit_rate(std::uint32_t rung) const = 0;
  [[nodiscard]] virtual double mean_bit_rate(std::uint32_t rung) const {
    return peak_bit_rate(rung);
  }
  [[nodiscard]] virtual std::uint32_t first_listed() const { return 0; }
  [[nodiscard]] virtual std::uint32_t rung() const = 0;
  virtual void use_rung(std::uint32_t rung) = 0;
  /// An index into Source::qualities.
  [[nodiscard]] virtual std::uint32_t group() const = 0;

  /// Whether nothing is left to ask for. That is so from the start for sound that is not separate.
  [[nodiscard]] virtual bool has_ended(Track track) const = 0;
  /// When take_next has something, or kNever.
  [[nodiscard]] virtual Seconds ready_at(Track track) const = 0;
  virtual Piece take_next(Track track, Seconds now) = 0;
  /// These two are for the manifest of a live stream, which is due whatever the buffer holds.
  [[nodiscard]] virtual Seconds reload_at(Track /*track*/) const { return kNever; }
  virtual Piece take_reload(Track /*track*/, Seconds /*now*/) { return {}; }
  virtual Arrival receive(Track track, Seconds now) = 0;
  /// From the end of the picture that has arrived. Nothing is on its way.
  virtual void move_by(Seconds distance) = 0;
};

/// The sound has a connection of its own.
inline constexpr std::uint32_t kSoundLane = kMostLanes - 1;
inline Media::Track track_on(std::uint32_t lane) {
  return lane == kSoundLane ? Media::kSound : Media::kPicture;
}

}  // namespace loadline::video
