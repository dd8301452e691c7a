#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "core/base/descriptor.hpp"

namespace loadline::origin {

/// Caches are accounted for in blocks of this size.
inline constexpr std::uint64_t kBlock = std::uint64_t{128} << 10U;

struct FileId {
  std::uint64_t device = 0;
  std::uint64_t inode = 0;
  bool operator==(const FileId&) const = default;
};

/// A regular file under the root, open for reading.
struct File {
  [[nodiscard]] std::uint64_t blocks() const { return (size + kBlock - 1) / kBlock; }
  [[nodiscard]] std::uint64_t bytes_in(std::uint64_t block) const {
    return std::min(kBlock, size - block * kBlock);
  }
  /// Whether the kernel's cache has all of these bytes. Never waits for the disk.
  [[nodiscard]] bool is_resident(std::uint64_t first, std::uint64_t end) const;
  /// Reads these blocks into the kernel's cache, and waits. Returns those that were not there.
  [[nodiscard]] std::vector<std::uint64_t> load(std::uint64_t first_block,
                                                std::uint64_t end_block) const;

  Descriptor descriptor;
  FileId id;
  std::uint64_t size = 0;
};

struct Opening {
  std::shared_ptr<const File> file{};
  int status = 0;  ///< Without a file: HTTP's, or zero if finding out needs the disk.
};

/// The folder that is served. The kernel keeps every path inside it, whatever its links.
class Root {
 public:
  /// Throws InputError.
  explicit Root(const std::string& folder);

  [[nodiscard]] Opening open(const std::string& path, bool may_wait) const;
  [[nodiscard]] std::uint64_t device() const { return device_; }

 private:
  Descriptor folder_;
  std::uint64_t device_ = 0;
};

}  // namespace loadline::origin
