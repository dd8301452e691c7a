// The segment index box of an MP4 file (ISO/IEC 14496-12, 8.16.3).

#include <algorithm>

#include "manifest/formats.hpp"
#include "manifest/parse.hpp"
#include "manifest/segment_source.hpp"

namespace loadline::video::manifest {
namespace {

/// Takes a big-endian number.
std::uint64_t take_number(std::string_view& bytes, std::size_t size) {
  if (bytes.size() < size) throw Error(Fault::kMalformed, "the sidx box is cut short");
  std::uint64_t number = 0;
  for (const char byte : bytes.substr(0, size))
    number = number << 8U | static_cast<unsigned char>(byte);
  bytes.remove_prefix(size);
  return number;
}

/// Takes boxes up to the first sidx, and gives its content.
std::string_view take_sidx(std::string_view& bytes) {
  constexpr std::size_t kHeader = 8;
  while (bytes.size() >= kHeader) {
    std::string_view content = bytes;
    std::uint64_t size = take_number(content, 4);
    const bool is_sidx = content.starts_with("sidx");
    content.remove_prefix(4);
    if (size == 1) size = take_number(content, 8);
    const std::size_t header = bytes.size() - content.size();
    if (is_sidx && size > bytes.size()) throw Error(Fault::kMalformed, "the sidx box is cut short");
    if (size < header || size > bytes.size()) break;
    bytes.remove_prefix(size);
    if (is_sidx) return content.substr(0, size - header);
  }
  throw Error(Fault::kMalformed, "the bytes at indexRange hold no sidx box");
}

}  // namespace

SegmentList parse_index(std::string_view bytes, const Track& track) {
  if (!track.index || !track.index->range) throw Error(Fault::kMalformed, "the track has no index");
  std::string_view after = bytes;
  std::string_view box = take_sidx(after);
  const std::size_t wide = take_number(box, 1) == 0 ? 4 : 8;  // by version
  take_number(box, 3 + 4);                                    // flags, reference_ID
  const auto timescale = static_cast<double>(take_number(box, 4));
  std::uint64_t time = take_number(box, wide);
  const std::uint64_t gap = take_number(box, wide);
  take_number(box, 2);  // reserved
  constexpr std::uint64_t kLargest = Timeline::kMostTicks / 2;
  if (timescale == 0 || time > kLargest || gap > kLargest) {
    throw Error(Fault::kMalformed, "the sidx box has an impossible timescale, time or offset");
  }
  std::uint64_t first = track.index->range->first + (bytes.size() - after.size()) + gap;

  Timeline timeline;
  std::vector<ListedSegment> entries(take_number(box, 2));
  for (ListedSegment& entry : entries) {
    const std::uint64_t size = take_number(box, 4);
    const std::uint64_t duration = std::max<std::uint64_t>(take_number(box, 4), 1);
    take_number(box, 4);  // access points
    if (size >> 31U != 0) {
      throw Error(Fault::kUnsupported, "a sidx box that points to others is not supported");
    }
    if (size == 0) throw Error(Fault::kMalformed, "the sidx box lists a segment of no bytes");
    entry.media.range = {first, size};
    timeline.append({time, duration}, 1);
    first += size;
    time += duration;
  }

  SegmentSource source = *track.indexed_source;
  const double offset = static_cast<double>(source.offset) / source.timescale * timescale;
  source.offset = static_cast<std::uint64_t>(std::min(offset + 0.5, static_cast<double>(kLargest)));
  source.timescale = timescale;
  source.timeline = std::make_shared<const Timeline>(std::move(timeline));
  source.entries = std::make_shared<const std::vector<ListedSegment>>(std::move(entries));
  return finish_dash_list(std::move(source));
}

}  // namespace loadline::video::manifest
