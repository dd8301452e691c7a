#include "files/filler.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <vector>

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

void write_all(const OpenFile& file, const fs::path& path, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(file.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) throw_errno(path);
    bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
}

/// No two blocks are alike, so that no file system can compress or share them.
bool write_random(const OpenFile& file, const fs::path& path, std::uint64_t size,
                  const std::function<bool(std::uint64_t)>& go_on) {
  constexpr std::uint64_t kBlock = 1U << 20U;
  sdk::Random random(std::hash<std::string>()(path.filename()));
  std::vector<std::uint64_t> words(std::min(size, kBlock) / sizeof(std::uint64_t) + 1);
  while (size > 0) {
    const std::size_t part = std::min(size, kBlock);
    for (std::uint64_t& word : words) word = random.bits();
    write_all(file, path, {reinterpret_cast<const char*>(words.data()), part});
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
  const fs::path partial = path.parent_path() / kPartialName;
  const auto remove_partial = [&] { unlink(partial.c_str()); };
  remove_partial();  // of a run that was killed
  try {
    const OpenFile file(partial, O_WRONLY | O_CREAT | O_EXCL);
    const std::string_view mark = mark_of(filling, size);
    write_all(file, path, mark);
    if (filling == Filling::kSparse && ftruncate(file.get(), static_cast<off_t>(size)) != 0)
      throw_errno(path);
    const bool is_whole =
        filling == Filling::kSparse
            ? go_on(size)
            : go_on(mark.size()) && write_random(file, path, size - mark.size(), go_on);
    is_whole ? fs::rename(partial, path) : remove_partial();
    return is_whole;
  } catch (...) {
    remove_partial();
    throw;
  }
}

}  // namespace loadline::video
