#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>

// A file of filler bytes. It opens with a line that marks it as ours and says how it was filled.
// Faults throw std::system_error.
namespace loadline::video {

enum class Filling : bool { kReal, kSparse };

struct FillerState {
  enum class Kind : std::uint8_t { kMissing, kReady, kOutdated, kForeign };
  Kind kind = Kind::kMissing;
  std::uint64_t space = 0;  ///< That it takes on the disk.
};

FillerState examine_filler(const std::filesystem::path& path, std::uint64_t size, Filling filling);

/// Replaces `path` only once the file is whole. `go_on` is told of the bytes written since its last
/// call; if it gives false, nothing is left and so does this.
bool write_filler(const std::filesystem::path& path, std::uint64_t size, Filling filling,
                  const std::function<bool(std::uint64_t bytes)>& go_on);

/// Owns a descriptor.
class OpenFile {
 public:
  OpenFile(const std::filesystem::path& path, int flags);
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile();

  [[nodiscard]] int get() const { return descriptor_; }

 private:
  int descriptor_;
};

}  // namespace loadline::video
