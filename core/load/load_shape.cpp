#include "core/load/load_shape.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/quantity.hpp"

namespace loadline {
namespace {

/// The last one that starts at or before `time`, or else the first.
auto piece_at(const std::vector<LoadShape::Piece>& pieces, Nanos time) {
  return std::prev(
      std::ranges::upper_bound(pieces, std::max<Nanos>(time, 0), {}, &LoadShape::Piece::start));
}

}  // namespace

void LoadShape::add(Nanos duration, double from, double to) {
  if (duration > 0) pieces.push_back({length(), duration, from, to, area_until(length())});
}

void LoadShape::append(const LoadShape& other, double factor) {
  for (const Piece& piece : other.pieces) add(piece.length, piece.from * factor, piece.to * factor);
}

double LoadShape::level_at(Nanos time) const {
  if (empty()) return 1;
  if (time >= length()) return pieces.back().to;
  return piece_at(pieces, time)->level_at(std::max<Nanos>(time, 0));
}

double LoadShape::highest() const {
  double level = empty() ? 1 : 0;
  for (const Piece& piece : pieces) level = std::max({level, piece.from, piece.to});
  return level;
}

double LoadShape::area_until(Nanos time) const {
  if (empty()) return static_cast<double>(time);
  const Piece& piece = *piece_at(pieces, time);
  return piece.area_before +
         static_cast<double>(time - piece.start) * (piece.from + piece.level_at(time)) / 2;
}

Nanos LoadShape::time_of_area(double area) const {
  const Piece& piece = *std::prev(std::ranges::upper_bound(pieces, area, {}, &Piece::area_before));
  const double within = area - piece.area_before;
  // The level that has been reached, and from that the mean level since the piece began.
  const double reached =
      std::sqrt(std::max(0.0, piece.from * piece.from + 2 * piece.slope() * within));
  const auto elapsed = static_cast<Nanos>(share_of(2 * within, piece.from + reached));
  return piece.start + std::min(elapsed, piece.length - 1);
}

Nanos LoadShape::next_above(double level, Nanos time) const {
  if (level_at(time) > level) return time;
  if (time >= length()) return kNever;
  for (auto piece = piece_at(pieces, time); piece != pieces.end(); ++piece) {
    if (piece->start > time && piece->from > level) return piece->start;
    if (piece->to > level && piece->to > piece->from)
      return std::max(time,
                      piece->start + static_cast<Nanos>((level - piece->from) / piece->slope()));
  }
  return kNever;
}

}  // namespace loadline
