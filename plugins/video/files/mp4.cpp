#include "files/mp4.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <optional>

#include "files/filler.hpp"

namespace loadline::video {
namespace {

struct Box {
  std::string type;
  std::uint64_t first = 0;
  std::uint64_t body = 0;
  std::uint64_t end = 0;
};

/// Reads boxes through a small window, so that a large file costs few reads and no memory.
class BoxReader {
 public:
  explicit BoxReader(const std::filesystem::path& path) : file_(path, O_RDONLY | O_NONBLOCK) {
    struct stat facts{};
    if (fstat(file_.get(), &facts) != 0 || !S_ISREG(facts.st_mode))
      throw sdk::BadInput("it is no regular file");
    whole_.end = static_cast<std::uint64_t>(facts.st_size);
  }

  /// The file, as a box around all others.
  [[nodiscard]] const Box& whole() const { return whole_; }

  /// A big-endian number, `offset` bytes into the body.
  std::uint64_t number(const Box& box, std::uint64_t offset, std::size_t width = 4) {
    if (offset + width > box.end - box.body) reject(box, "is too short");
    std::uint64_t value = 0;
    for (const char byte : bytes(box.body + offset, width))
      value = value << 8U | static_cast<unsigned char>(byte);
    return value;
  }

  /// The box that starts at `at`, whose end may lie anywhere after its header. Nothing if the
  /// bytes there are no header.
  std::optional<Box> header_at(const Box& parent, std::uint64_t at) {
    const std::uint64_t left = parent.end - at;
    if (left < 8) return std::nullopt;
    Box box{std::string(bytes(at + 4, 4)), at, at + 8};
    std::uint64_t size = number(parent, at - parent.body);
    if (size == 1 && left >= 16) {
      size = std::min(number(parent, box.body - parent.body, 8), UINT64_MAX - at);
      box.body += 8;
    } else if (size == 0) {
      size = left;
    }
    box.end = at + size;
    const auto is_printable = [](char letter) { return letter >= ' ' && letter <= '~'; };
    const bool has_name = std::ranges::all_of(box.type.substr(1), is_printable);  // ©nam is one
    return box.end >= box.body && has_name ? std::optional(box) : std::nullopt;
  }

  template <class Visit>
  void for_each(const Box& parent, std::string_view type, Visit visit) {
    for (std::optional<Box> box = header_at(parent, parent.body); box;
         box = header_at(parent, box->end)) {
      if (box->end > parent.end) reject(parent, "holds a box that is larger than itself");
      if (box->type == type) visit(*box);
    }
  }
  std::optional<Box> find(const Box& parent, std::string_view type) {
    std::optional<Box> found;
    for_each(parent, type, [&](const Box& box) { found = box; });
    return found;
  }
  Box require(const Box& parent, std::string_view type) {
    const std::optional<Box> found = find(parent, type);
    if (!found) reject(parent, fmt::format("has no {} box", type));
    return *found;
  }

  [[noreturn]] static void reject(const Box& box, const std::string& fault) {
    throw sdk::BadInput(
        fmt::format("it is damaged: the {} box at byte {} {}", box.type, box.first, fault));
  }

 private:
  std::string_view bytes(std::uint64_t at, std::size_t count) {
    if (at < window_first_ || at + count > window_first_ + window_size_) {
      const ssize_t got =
          pread(file_.get(), window_.data(), window_.size(), static_cast<off_t>(at));
      if (got < 0) throw std::system_error(errno, std::generic_category());
      window_first_ = at;
      window_size_ = static_cast<std::size_t>(got);
      if (window_size_ < count) throw sdk::BadInput("it shrank while it was read");
    }
    return {window_.data() + (at - window_first_), count};
  }

  OpenFile file_;
  Box whole_;
  std::array<char, 4096> window_{};
  std::uint64_t window_first_ = 0;
  std::size_t window_size_ = 0;
};

/// The width of the times in an mvhd, tkhd or mdhd box, which its version decides.
std::size_t time_width(BoxReader& reader, const Box& box) {
  return reader.number(box, 0, 1) == 1 ? 8 : 4;
}

/// What follows the two dates of such a box: a time scale, or tkhd's track number.
std::uint64_t field_after_dates(BoxReader& reader, const Box& box) {
  return reader.number(box, 4 + 2 * time_width(reader, box));
}

/// Zero if the movie's header does not know it.
Seconds stated_duration(BoxReader& reader, const Box& movie) {
  const Box header = reader.require(movie, "mvhd");
  const std::size_t width = time_width(reader, header);
  const std::uint64_t scale = field_after_dates(reader, header);
  const std::uint64_t ticks = reader.number(header, 8 + 2 * width, width);
  const bool is_known = scale > 0 && ticks != (width == 8 ? UINT64_MAX : UINT32_MAX);
  return is_known ? static_cast<double>(ticks) / static_cast<double>(scale) : 0;
}

/// Adds up the samples of each track. Writers of fragmented files disagree on what the headers'
/// durations cover, and a recording's first time stamp need not be zero.
class SampleTimes {
 public:
  SampleTimes(BoxReader& reader, const Box& movie) : reader_(reader) {
    reader.for_each(movie, "trak", [&](const Box& track) { add_track(track); });
    const std::optional<Box> extension = reader.find(movie, "mvex");
    if (!extension) return;
    reader.for_each(*extension, "trex", [&](const Box& defaults) {
      tracks_[reader.number(defaults, 4)].usual_sample = reader.number(defaults, 12);
    });
  }

  void add_fragment(const Box& fragment) {
    constexpr std::uint64_t kHasDataOffset = 0x1;
    constexpr std::uint64_t kHasDescription = 0x2;
    constexpr std::uint64_t kHasDuration = 0x8;
    reader_.for_each(fragment, "traf", [&](const Box& part) {
      const Box header = reader_.require(part, "tfhd");
      const auto found = tracks_.find(reader_.number(header, 4));
      if (found == tracks_.end()) BoxReader::reject(header, "names an unknown track");
      const std::uint64_t flags = reader_.number(header, 0);
      const std::uint64_t at = 8 + ((flags & kHasDataOffset) != 0 ? 8U : 0U) +
                               ((flags & kHasDescription) != 0 ? 4U : 0U);
      Track& track = found->second;
      const std::uint64_t usual =
          (flags & kHasDuration) != 0 ? reader_.number(header, at) : track.usual_sample;
      reader_.for_each(part, "trun", [&](const Box& run) { track.ticks += ticks_in(run, usual); });
    });
  }

  [[nodiscard]] Seconds longest() const {
    Seconds longest = 0;
    for (const auto& [number, track] : tracks_) {
      if (track.scale > 0) longest = std::max(longest, track.ticks / track.scale);
    }
    return longest;
  }

 private:
  struct Track {
    double scale = 0;  ///< Ticks in a second.
    double ticks = 0;
    std::uint64_t usual_sample = 0;
  };

  void add_track(const Box& box) {
    Track& track = tracks_[field_after_dates(reader_, reader_.require(box, "tkhd"))];
    const Box media = reader_.require(box, "mdia");
    track.scale = static_cast<double>(field_after_dates(reader_, reader_.require(media, "mdhd")));
    const Box table =
        reader_.require(reader_.require(reader_.require(media, "minf"), "stbl"), "stts");
    for (std::uint64_t row = 0, rows = reader_.number(table, 4); row < rows; ++row) {
      track.ticks += static_cast<double>(reader_.number(table, 8 + 8 * row) *
                                         reader_.number(table, 12 + 8 * row));
    }
  }

  double ticks_in(const Box& run, std::uint64_t usual) {
    constexpr std::uint64_t kHeadFields = 0x5;
    constexpr std::uint64_t kSampleFields = 0xf00;
    constexpr std::uint64_t kHasDurations = 0x100;  // the first of a sample's fields
    const std::uint64_t flags = reader_.number(run, 0);
    const std::uint64_t samples = reader_.number(run, 4);
    if ((flags & kHasDurations) == 0) return static_cast<double>(samples * usual);
    const auto size_of = [&](std::uint64_t fields) {
      return 4 * static_cast<std::uint64_t>(std::popcount(flags & fields));
    };
    double ticks = 0;
    for (std::uint64_t sample = 0; sample < samples; ++sample) {
      ticks += static_cast<double>(
          reader_.number(run, 8 + size_of(kHeadFields) + sample * size_of(kSampleFields)));
    }
    return ticks;
  }

  BoxReader& reader_;
  std::map<std::uint64_t, Track> tracks_;
};

/// What the boxes at the top of a file say.
struct Mp4Outline {
  std::optional<Box> movie;
  std::optional<SampleTimes> fragments;
  std::optional<std::uint64_t> media_first;
  std::uint64_t media_end = 0;
  bool awaits_media = false;  ///< For the latest fragment.

  void add(BoxReader& reader, const Box& box) {
    if (box.type == "moov" && !movie) movie = box;
    if (box.type == "moof") {
      if (!movie) throw sdk::BadInput("it is one segment of a stream, not a whole video");
      (fragments ? *fragments : fragments.emplace(reader, *movie)).add_fragment(box);
    } else if (box.type != "mdat" || box.body == box.end) {
      return;
    }
    awaits_media = box.type == "moof";
    if (!media_first) media_first = box.first;
    media_end = box.end;
  }
};

void check_first_box(BoxReader& reader) {
  if (reader.whole().end == 0) throw sdk::BadInput("it is empty");
  constexpr std::array kOpeners{"ftyp", "styp", "moov", "moof", "mdat",
                                "free", "skip", "wide", "sidx", "pnot"};
  const std::optional<Box> box = reader.header_at(reader.whole(), 0);
  if (!box || std::ranges::count(kOpeners, box->type) == 0)
    throw sdk::BadInput("it is not in the MP4 format");
}

void read_outline(BoxReader& reader, Mp4Outline& outline) {
  constexpr std::uint64_t kLongestTag = 4096;
  const Box& file = reader.whole();
  for (std::uint64_t at = 0; at < file.end;) {
    const std::optional<Box> box = reader.header_at(file, at);
    if (box && box->end <= file.end) {
      outline.add(reader, *box);
      at = box->end;
      continue;
    }
    // Cameras and taggers append data of their own to a whole file.
    const bool is_needed =
        box && (box->type == "mdat" || box->type == "moof" || box->type == "moov");
    if (!is_needed && outline.movie && outline.media_first &&
        (!outline.fragments || file.end - at <= kLongestTag))
      break;
    throw sdk::BadInput(box ? fmt::format("it is cut short: it has {} bytes, and needs at least {}",
                                          file.end, box->end)
                            : fmt::format("it is damaged: no box starts at byte {}", at));
  }
  if (outline.awaits_media) throw sdk::BadInput("it is cut short: its last fragment has no media");
}

}  // namespace

Mp4Layout read_mp4(const std::filesystem::path& path) {
  BoxReader reader(path);
  check_first_box(reader);
  Mp4Outline outline;
  read_outline(reader, outline);
  if (!outline.movie) throw sdk::BadInput("it has no moov box, so it was never finished");
  if (!outline.media_first) throw sdk::BadInput("it holds no media");
  const Box& movie = *outline.movie;
  const std::uint64_t media_first = *outline.media_first;
  Seconds duration =
      outline.fragments ? outline.fragments->longest() : stated_duration(reader, movie);
  if (duration <= 0) duration = SampleTimes(reader, movie).longest();
  if (duration <= 0) throw sdk::BadInput("it has no duration");
  const bool index_leads = movie.first < media_first;
  return {.file_size = reader.whole().end,
          .index_first = index_leads ? 0 : movie.first,
          .index_size = index_leads ? media_first : movie.end - movie.first,
          .media_first = media_first,
          .media_size = outline.media_end - media_first,
          .duration = duration};
}

}  // namespace loadline::video
