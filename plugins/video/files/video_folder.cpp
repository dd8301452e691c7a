#include "files/video_folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "http/syntax.hpp"

namespace loadline::video {
namespace {

namespace fs = std::filesystem;

bool has_video_ending(const fs::path& name) {
  return std::ranges::any_of(std::array{".mp4", ".m4v", ".mov"}, [&](const char* ending) {
    return http::equals_ignoring_case(name.extension().native(), ending);
  });
}

void check_plausible(const StoredVideo& video) {
  const Seconds duration = video.layout.duration;
  if (duration < 0.01 || duration > 86'400)
    throw sdk::BadInput(fmt::format("it lasts {:.3g} s, and a title takes 10ms to 24h", duration));
  if (video.bit_rate() < 2000) {  // a chunk could be empty
    throw sdk::BadInput(fmt::format("its {} bytes of media are too few for {:.3g} s",
                                    video.layout.media_size, duration));
  }
}

class FolderWalk {
 public:
  /// It follows links, as a server does, but enters no folder twice.
  void enter(const fs::path& folder, const std::string& url_path) {
    if (!entered_.insert(fs::canonical(folder)).second) return;
    const std::set<fs::path> paths(fs::directory_iterator(folder), fs::directory_iterator{});
    for (const fs::path& path : paths) {
      const std::string name = path.filename();
      if (name.starts_with('.')) continue;
      std::string inner = url_path + "/";
      http::append_percent_encoded(inner, name, http::Escape::kReserved);
      take(path, std::move(inner));
    }
  }

  std::vector<StoredVideo> videos;
  std::vector<std::string> faults;

 private:
  void take(const fs::path& path, std::string url_path) {
    try {
      if (std::error_code ignored; fs::is_directory(path, ignored)) {
        enter(path, url_path);
      } else if (has_video_ending(path)) {
        StoredVideo video{std::move(url_path), read_mp4(path)};
        check_plausible(video);
        videos.push_back(std::move(video));
      }
    } catch (const sdk::BadInput& error) {
      note_fault(path, error.what());
    } catch (const std::system_error& error) {
      note_fault(path, fmt::format("it cannot be read ({})", error.code().message()));
    }
  }

  void note_fault(std::string path, std::string_view fault) {
    std::ranges::replace_if(path, [](unsigned char byte) { return byte < ' '; }, '?');
    faults.push_back(fmt::format("{}: {}", path, fault));
  }

  std::set<fs::path> entered_;
};

std::string fault_list(const std::vector<std::string>& faults) {
  constexpr std::size_t kMostNamed = 20;
  std::string text;
  for (std::size_t index = 0; index < std::min(faults.size(), kMostNamed); ++index)
    text += "\n  " + faults[index];
  if (faults.size() > kMostNamed)
    text += fmt::format("\n  and {} more", faults.size() - kMostNamed);
  return text;
}

/// The same on every machine, so that all ranks agree on what is popular.
std::uint64_t shuffle_key(std::uint64_t seed, std::string_view url_path) {
  for (const char byte : url_path)
    seed = sdk::Random(seed).bits() ^ static_cast<unsigned char>(byte);
  return sdk::Random(seed).bits();
}

}  // namespace

std::vector<StoredVideo> read_video_folder(const sdk::Option& option, std::uint64_t seed) {
  if (option.text().empty()) option.reject("this is empty. Name a folder.");
  const std::string folder = option.path();
  FolderWalk walk;
  try {
    walk.enter(folder, "");
  } catch (const std::system_error& error) {
    option.reject(fmt::format("{} cannot be read ({}). Name the folder that the server serves.",
                              folder, error.code().message()));
  }
  if (walk.videos.empty()) {
    option.reject(
        fmt::format("{} holds no .mp4, .m4v or .mov file that can be played. Name a folder of "
                    "whole videos; for HLS or DASH, use workload.streams.{}",
                    folder, fault_list(walk.faults)));
  }
  if (!walk.faults.empty()) {
    option.warn(fmt::format("these cannot be played, so the catalog has only the other {}:{}",
                            walk.videos.size(), fault_list(walk.faults)));
  }
  std::vector<std::pair<std::uint64_t, std::size_t>> order;
  order.reserve(walk.videos.size());
  for (const StoredVideo& video : walk.videos)
    order.emplace_back(shuffle_key(seed, video.url_path), order.size());
  std::ranges::sort(order);
  std::vector<StoredVideo> ranked;
  ranked.reserve(order.size());
  for (const auto& [key, index] : order) ranked.push_back(std::move(walk.videos[index]));
  return ranked;
}

}  // namespace loadline::video
