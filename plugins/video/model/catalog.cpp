#include "model/catalog.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iterator>
#include <numeric>

namespace loadline::video {
namespace {

// A file's number is its title, its quality, and its chunk from 1, or 0 for the whole title.
constexpr unsigned kChunkBits = 24;
constexpr unsigned kQualityBits = 8;
constexpr Seconds kLongestTitle = 86'400;
constexpr Seconds kShortestSegment = 0.01;

/// Stored file sets depend on these values.
double stable_share(std::uint64_t seed, std::uint64_t number) {
  return sdk::Random(sdk::Random(seed).bits() ^ number).share();
}

double read_exponent(const sdk::Option& popularity) {
  if (!popularity.is_map()) return popularity.choice({"uniform", "zipf"}) == 0 ? 0 : 0.8;
  popularity.allow_keys({"zipf"});
  const sdk::Option zipf = popularity.require("zipf");
  zipf.allow_keys({"exponent"});
  const double exponent = zipf.require("exponent").quantity(LL_UNIT_NUMBER);
  if (exponent > 10) zipf["exponent"].reject("this is too steep. Write one up to 10, such as 0.8.");
  return exponent;
}

Quality read_quality(const sdk::Option& row, std::uint64_t count) {
  row.allow_keys({"name", "bit_rate", "titles", "weight"});
  Quality quality{row.require("name").text(),
                  row.require("bit_rate").positive_quantity(LL_UNIT_BIT_RATE), 1, count};
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-';
  };
  if (quality.name.empty() || !std::ranges::all_of(quality.name, is_plain) ||
      quality.name == "audio") {
    row["name"].reject("it goes into file names. Use letters, digits, - and _, and not \"audio\".");
  }
  if (quality.bit_rate < 1e4 || quality.bit_rate > 1e11) {
    row["bit_rate"].reject("this is out of range. Write one from 10kbps to 100Gbps.");
  }
  if (row["weight"]) quality.weight = row["weight"].weight();
  if (row["titles"]) {
    const double share = row["titles"].positive_quantity(LL_UNIT_SHARE);
    quality.titles =
        static_cast<std::uint64_t>(std::max(1.0, std::round(share * static_cast<double>(count))));
  }
  return quality;
}

}  // namespace

std::uint64_t Encoding::offset_of(std::uint32_t segment) const {
  const bool varies = variation > 0 && segment > 0 && segment + 1 < segments;
  const Seconds shift =
      varies ? (stable_share(file, segment) - 0.5) * variation * segment_duration : 0;
  const auto bytes =
      static_cast<std::uint64_t>(std::llround((start_of(segment) + shift) * bit_rate / 8));
  return (layout != nullptr ? layout->media_first : index_size) + bytes;
}

Fetch Encoding::range_of(std::uint32_t first, std::uint32_t end) const {
  const std::uint64_t offset = offset_of(first);
  return {.file = file, .first = offset, .size = offset_of(end) - offset, .file_size = file_size()};
}

Fetch Encoding::index() const {
  return {.file = file,
          .first = layout != nullptr ? layout->index_first : 0,
          .size = index_size,
          .file_size = file_size()};
}

Fetch Encoding::file_of(std::uint32_t segment) const {
  const std::uint64_t size = offset_of(segment + 1) - offset_of(segment);
  return {.form = Fetch::Form::kWhole, .file = file + segment + 1, .size = size, .file_size = size};
}

Catalog::Catalog(const sdk::Option& options, bool is_adaptive)
    : count_(options["titles"]["count"].integer(1, 10'000'000)),
      seed_(options["titles"]["seed"].integer(0, UINT64_MAX)),
      durations_(options["titles"]["duration"].distribution(LL_UNIT_DURATION)),
      median_titles_(options["titles"]["median_for_top"].integer(0, UINT64_MAX)),
      segment_duration_(read_seconds(options["chunk"])),
      has_chunk_files_(options["files"]["layout"].choice({"title", "chunk"}) == 1),
      has_index_(is_adaptive) {
  if (segment_duration_ < kShortestSegment) {
    options["chunk"].reject("this is too short. Write at least 10ms.");
  }
  options["titles"]["folder"] ? read_folder(options) : read_made_titles(options);
  const double exponent = read_exponent(options["titles"]["popularity"]);
  for (const Quality& each : qualities_) popularity_.emplace_back(each.titles, exponent);
}

void Catalog::read_folder(const sdk::Option& options) {
  constexpr const char* kReason = "the files of titles.folder decide this.";
  for (const char* name : {"count", "duration", "median_for_top"})
    options["titles"][name].set_aside(kReason);
  for (const char* name : {"dir", "layout", "content"}) options["files"][name].set_aside(kReason);
  options["qualities"].set_aside(kReason);
  if (has_index_) {
    for (const char* name : {"size_variation", "separate_audio", "audio_bit_rate", "audio_chunk"})
      options["adaptive"][name].set_aside(kReason);
  }
  stored_ = read_video_folder(options["titles"]["folder"], seed_);
  count_ = stored_.size();
  has_chunk_files_ = false;
  qualities_ = {
      {"original", std::ranges::max(stored_, {}, &StoredVideo::bit_rate).bit_rate(), 1, count_}};
  rungs_ = 1;
}

void Catalog::read_made_titles(const sdk::Option& options) {
  if (durations_.quantile(0.5) > kLongestTitle * kNanosPerSecond) {
    options["titles"]["duration"].reject("a title lasts at most 24h. Write a shorter time.");
  } else if (durations_.quantile(0.99) > kLongestTitle * kNanosPerSecond) {
    options["titles"]["duration"].warn(
        "over 1% of the titles would last more than 24h, and are cut to that.");
  }
  read_ladder(options["qualities"]);
  if (has_index_) {
    if (has_chunk_files_) {
      options["files"]["layout"].reject("adaptive viewers read ranges of one file. Write title.");
    }
    const sdk::Option adaptive = options["adaptive"];
    variation_ = adaptive["size_variation"].quantity(LL_UNIT_SHARE);
    if (variation_ > 0.9)
      adaptive["size_variation"].reject("a chunk could be empty. Write at most 90%.");
    if (adaptive["separate_audio"].quantity(LL_UNIT_SHARE) > 0) {
      const double bit_rate = adaptive["audio_bit_rate"].quantity(LL_UNIT_BIT_RATE);
      if (bit_rate < 1e4)
        adaptive["audio_bit_rate"].reject("this is too low. Write at least 10kbps.");
      qualities_.push_back({"audio", bit_rate, 0, count_});
    }
  }
}

void Catalog::read_ladder(const sdk::Option& ladder) {
  for (const sdk::Option& row : ladder.as_list()) {
    Quality quality = read_quality(row, count_);
    if (std::ranges::count(qualities_, quality.name, &Quality::name) > 0) {
      row["name"].reject("another quality has this name. Choose a new one.");
    }
    qualities_.push_back(std::move(quality));
  }
  if (qualities_.empty() || qualities_.size() > kMostRungs) {
    ladder.reject("a ladder has 1 to 32 qualities, as in [{name: sd, bit_rate: 500kbps}].");
  }
  std::ranges::stable_sort(qualities_, {}, &Quality::bit_rate);
  if (qualities_.front().titles != count_) {
    ladder.reject("every title must have the lowest quality. Remove its `titles`.");
  }
  if (std::ranges::max(qualities_, {}, &Quality::weight).weight <= 0) {
    ladder.reject("every weight is zero. Give one quality a weight.");
  }
  rungs_ = static_cast<std::uint32_t>(qualities_.size());
}

// The titles that have a quality are rank * count / titles, for each rank among them.
bool Catalog::has(std::uint64_t title, std::uint32_t quality) const {
  const std::uint64_t titles = qualities_[quality].titles;
  const std::uint64_t rank = (title * titles + count_ - 1) / count_;
  return rank * count_ / titles == title;
}

std::uint64_t Catalog::draw_title(std::uint32_t quality, sdk::Random& random) const {
  return popularity_[quality].draw(random) * count_ / qualities_[quality].titles;
}

std::uint32_t Catalog::best_within(std::uint64_t title, double bit_rate) const {
  std::uint32_t rung = rungs_ - 1;
  while (rung > 0 && (qualities_[rung].bit_rate > bit_rate || !has(title, rung))) --rung;
  return rung;
}

Seconds Catalog::duration_of(std::uint64_t title) const {
  if (!stored_.empty()) return stored_[title].layout.duration;
  const double share = title < median_titles_ ? 0.5 : stable_share(seed_, title);
  return std::clamp(std::round(durations_.quantile(share) / kNanosPerSecond), 1.0, kLongestTitle);
}

Encoding Catalog::encoding(std::uint64_t title, Seconds duration, std::uint32_t quality) const {
  // A last segment of a few bytes or none would be no request.
  const auto segments =
      static_cast<std::uint32_t>(std::ceil((duration - kShortestSegment / 2) / segment_duration_));
  constexpr std::uint64_t kIndexHead = 1024;
  constexpr std::uint64_t kIndexEntry = 12;
  Encoding encoded{.file = (title << kQualityBits | quality) << kChunkBits,
                   .duration = std::min(duration, segments * segment_duration_),
                   .segment_duration = segment_duration_,
                   .segments = segments,
                   .bit_rate = qualities_[quality].bit_rate,
                   .variation = quality == audio() ? 0 : variation_,
                   .index_size = has_index_ ? kIndexHead + kIndexEntry * segments : 0};
  if (stored_.empty()) return encoded;
  encoded.layout = &stored_[title].layout;
  encoded.bit_rate = 8 * static_cast<double>(encoded.layout->media_size) / encoded.duration;
  encoded.index_size = encoded.layout->index_size;
  return encoded;
}

void Catalog::append_path(std::uint64_t file, std::string& out) const {
  const std::uint64_t chunk = file % (1U << kChunkBits);
  const std::string& name = qualities_[(file >> kChunkBits) % (1U << kQualityBits)].name;
  const std::uint64_t title = (file >> (kChunkBits + kQualityBits)) + 1;
  if (!stored_.empty()) {
    out += stored_[title - 1].url_path;
  } else if (chunk == 0) {
    fmt::format_to(std::back_inserter(out), "/full-{}-{:05}.mp4", name, title);
  } else {
    fmt::format_to(std::back_inserter(out), "/chunk-{}-{:05}-{:04}.mp4", name, title, chunk);
  }
}

// In a random order, so that a title's place on the disk says nothing of its popularity.
void Catalog::for_each_file(const Source::FileVisitor& visit) const {
  std::vector<std::uint32_t> order(count_);
  std::iota(order.begin(), order.end(), 0);
  sdk::Random random(~seed_);
  for (std::uint64_t left = count_; left > 0; --left) {
    std::swap(order[left - 1], order[random.below(left)]);
    const std::uint64_t title = order[left - 1];
    for (std::uint32_t index = 0; index < qualities_.size(); ++index) {
      if (has(title, index) && !visit_files_of(encoding(title, duration_of(title), index), visit))
        return;
    }
  }
}

bool Catalog::visit_files_of(const Encoding& encoded, const Source::FileVisitor& visit) const {
  if (!has_chunk_files_) return visit(encoded.file, encoded.file_size());
  for (std::uint32_t segment = 0; segment < encoded.segments; ++segment) {
    const Fetch chunk = encoded.file_of(segment);
    if (!visit(chunk.file, chunk.size)) return false;
  }
  return true;
}

}  // namespace loadline::video
