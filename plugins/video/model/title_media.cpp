#include "model/title_media.hpp"

#include <algorithm>

namespace loadline::video {

TitleMedia::TitleMedia(const Catalog& catalog, std::uint64_t title, double start,
                       const Portions& portions)
    : catalog_(catalog),
      title_(title),
      duration_(catalog.duration_of(title)),
      sound_segments_(static_cast<std::uint32_t>(
          std::clamp(portions.sound / catalog.segment_duration(), 1.0, 1e6))),
      portions_(portions) {
  open(kPicture, 0);
  if (portions.sound > 0) open(kSound, catalog.audio());
  move_by(start * duration_);
}

void TitleMedia::open(Track track, std::uint32_t quality) {
  picture_in_row_ = 0;
  files_[track].quality = quality;
  files_[track].encoding = catalog_.encoding(title_, duration_, quality);
}

Media::Piece TitleMedia::take_next(Track track, Seconds /*now*/) {
  File& file = files_[track];
  const Encoding& encoding = file.encoding;
  const std::uint64_t bit = std::uint64_t{1} << file.quality;
  if ((std::exchange(indexes_read_, indexes_read_ | bit) & bit) == 0) {
    file.coming = {};
    return {encoding.index()};
  }
  const std::uint32_t first = file.next;
  const std::uint32_t of_picture = picture_in_row_ > portions_.settling ? portions_.segments : 1;
  file.next = std::min(first + (track == kSound ? sound_segments_ : of_picture), encoding.segments);
  const Fetch fetch = encoding.range_of(first, file.next);
  file.coming = {encoding.start_of(file.next) - encoding.start_of(first), encoding.bit_rate,
                 fetch.size};
  if (track == kPicture) picture_in_row_ += file.coming.duration;
  return {fetch, track == kPicture};
}

void TitleMedia::move_by(Seconds distance) {
  const Encoding& encoding = files_[kPicture].encoding;
  const Seconds position = encoding.start_of(files_[kPicture].next) + distance;
  const double segment =
      std::clamp(position / encoding.segment_duration, 0.0, encoding.segments - 1.0);
  picture_in_row_ = 0;
  for (File& file : files_) file.next = static_cast<std::uint32_t>(segment);
}

}  // namespace loadline::video
