#pragma once

#include <array>

#include "model/catalog.hpp"
#include "model/media.hpp"

namespace loadline::video {

/// A title of the catalog, read in ranges of one file for each quality. A file's index comes before
/// any of its segments.
class TitleMedia final : public Media {
 public:
  /// How much one viewer asks for at once.
  struct Portions {
    Seconds sound = 0;           ///< Zero if it is not separate.
    std::uint32_t segments = 1;  ///< Of the picture, once it has settled at a quality.
    Seconds settling = 0;        ///< Until it has fetched more than this in a row, it takes one.
  };

  /// `start` is a share of the title. `catalog` outlives it.
  TitleMedia(const Catalog& catalog, std::uint64_t title, double start, const Portions& portions);

  [[nodiscard]] Seconds duration() const { return duration_; }

  [[nodiscard]] std::uint32_t rungs() const override { return catalog_.rungs(); }
  [[nodiscard]] bool has(std::uint32_t rung) const override { return catalog_.has(title_, rung); }
  [[nodiscard]] double peak_bit_rate(std::uint32_t rung) const override {
    return catalog_.quality(rung).bit_rate;
  }
  [[nodiscard]] std::uint32_t rung() const override { return files_[kPicture].quality; }
  void use_rung(std::uint32_t rung) override { open(kPicture, rung); }
  [[nodiscard]] std::uint32_t group() const override { return rung(); }

  [[nodiscard]] bool has_ended(Track track) const override {
    return files_[track].next >= files_[track].encoding.segments;
  }
  [[nodiscard]] Seconds ready_at(Track track) const override {
    return has_ended(track) ? kNever : 0;
  }
  Piece take_next(Track track, Seconds now) override;
  Arrival receive(Track track, Seconds /*now*/) override { return files_[track].coming; }
  void move_by(Seconds distance) override;

 private:
  struct File {
    Encoding encoding;  ///< It has no segments if there is no such file.
    std::uint32_t quality = 0;
    std::uint32_t next = 0;
    Arrival coming;
  };

  void open(Track track, std::uint32_t quality);

  const Catalog& catalog_;
  std::uint64_t title_;
  Seconds duration_;
  std::uint32_t sound_segments_;  ///< In one request.
  Portions portions_;
  Seconds picture_in_row_ = 0;
  std::array<File, 2> files_;
  std::uint64_t indexes_read_ = 0;  ///< A bit for each quality.
};

}  // namespace loadline::video
