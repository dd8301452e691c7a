#include "files/filler.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <vector>

#include "loadline/sdk/atomic_file.hpp"
#include "loadline/sdk/random.hpp"

namespace loadline::video {
namespace {

namespace fs = std::filesystem;

// Stored file sets depend on these. The two marks are equally long.
constexpr std::string_view kRealMark = "Loadline video filler 1, random\n";
constexpr std::string_view kSparseMark = "Loadline video filler 1, sparse\n";
constexpr const char* kPartialName = ".loadline-partial";

std::string_view mark_of(Filling filling, std::uint64_t size) {
  return (filling == Filling::kReal ? kRealMark : kSparseMark).substr(0, size);
}

[[noreturn]] void throw_errno(const fs::path& path) {
  throw std::system_error(errno, std::generic_category(), path);
}

/// No two blocks are alike, so that no file system can compress or share them.
bool write_random(const sdk::AtomicFile& file, const fs::path& path, std::uint64_t size,
                  const std::function<bool(std::uint64_t)>& go_on) {
  constexpr std::uint64_t kBlock = 1U << 20U;
  sdk::Random random(std::hash<std::string>()(path.filename()));
  std::vector<std::uint64_t> words(std::min(size, kBlock) / sizeof(std::uint64_t) + 1);
  while (size > 0) {
    const std::size_t part = std::min(size, kBlock);
    for (std::uint64_t& word : words) word = random.bits();
    file.write({reinterpret_cast<const char*>(words.data()), part});
    size -= part;
    if (!go_on(part)) return false;
  }
  return true;
}

}  // namespace

OpenFile::OpenFile(const fs::path& path, int flags)
    : descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0644)) {
  if (descriptor_ < 0) throw_errno(path);
}

OpenFile::~OpenFile() { close(descriptor_); }

FillerState examine_filler(const fs::path& path, std::uint64_t size, Filling filling) {
  struct stat facts{};
  if (lstat(path.c_str(), &facts) != 0) {
    if (errno != ENOENT) throw_errno(path);
    return {};
  }
  if (!S_ISREG(facts.st_mode)) return {FillerState::Kind::kForeign};
  std::string start(kRealMark.size(), '\0');
  const ssize_t got = read(OpenFile(path, O_RDONLY).get(), start.data(), start.size());
  start.resize(static_cast<std::size_t>(std::max<ssize_t>(got, 0)));
  const auto space = static_cast<std::uint64_t>(facts.st_blocks) * 512;
  if (static_cast<std::uint64_t>(facts.st_size) == size && start == mark_of(filling, size)) {
    return {FillerState::Kind::kReady, space};
  }
  // A file that is smaller than its mark has what fits, and is known by the first word.
  const bool is_ours = start.starts_with("Loadline") &&
                       (kRealMark.starts_with(start) || kSparseMark.starts_with(start));
  return {is_ours ? FillerState::Kind::kOutdated : FillerState::Kind::kForeign, space};
}

bool write_filler(const fs::path& path, std::uint64_t size, Filling filling,
                  const std::function<bool(std::uint64_t)>& go_on) {
  fs::create_directories(path.parent_path());
  sdk::AtomicFile file(path, 0644, kPartialName);
  const std::string_view mark = mark_of(filling, size);
  file.write(mark);
  if (filling == Filling::kSparse && ftruncate(file.descriptor(), static_cast<off_t>(size)) != 0)
    throw_errno(path);
  const bool is_whole =
      filling == Filling::kSparse
          ? go_on(size)
          : go_on(mark.size()) && write_random(file, path, size - mark.size(), go_on);
  if (is_whole) file.commit(false);  // the file set waits for the disk once, at its end
  return is_whole;
}

}  // namespace loadline::video
