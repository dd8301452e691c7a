#include "examples/servers/origin/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/openat2.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include <array>
#include <cstring>
#include <optional>

#include "core/base/errors.hpp"

namespace loadline::origin {
namespace {

/// By cachestat, which is from Linux 6.5, and only for a file that we own or could write.
std::optional<bool> has_all_pages(int file, std::uint64_t first, std::uint64_t end) {
  constexpr long kCachestat = 451;
  static const auto page = static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
  std::array<std::uint64_t, 2> range{first, end - first};
  std::array<std::uint64_t, 5> counts{};  // the first is of cached pages
  if (syscall(kCachestat, file, range.data(), counts.data(), 0) != 0) return std::nullopt;
  return counts[0] > (end - 1) / page - first / page;
}

int open_beneath(int folder, const char* path, std::uint64_t more_rules) {
  // Without O_NONBLOCK, opening a pipe would wait for its writer.
  open_how how{.flags = O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY,
               .resolve = RESOLVE_BENEATH | RESOLVE_NO_MAGICLINKS | more_rules};
  return static_cast<int>(syscall(SYS_openat2, folder, path, &how, sizeof how));
}

}  // namespace

bool File::is_resident(std::uint64_t first, std::uint64_t end) const {
  if (const std::optional<bool> answer = has_all_pages(descriptor.get(), first, end))
    return *answer;
  // Otherwise a read that may not wait has to tell, which costs a copy.
  static thread_local std::vector<char> scratch(kBlock);
  posix_fadvise(descriptor.get(), 0, 0, POSIX_FADV_RANDOM);
  for (; first < end; first += kBlock) {
    const iovec piece{scratch.data(), std::min(kBlock, end - first)};
    const ssize_t got = preadv2(descriptor.get(), &piece, 1, static_cast<off_t>(first), RWF_NOWAIT);
    if (got != static_cast<ssize_t>(piece.iov_len))
      return got < 0 && errno == EOPNOTSUPP;  // as of files in memory
  }
  return true;
}

std::vector<std::uint64_t> File::load(std::uint64_t first_block, std::uint64_t end_block) const {
  static thread_local std::vector<char> scratch(32 * kBlock);
  std::vector<std::uint64_t> missing;
  for (std::uint64_t block = first_block; block < end_block; ++block) {
    if (!has_all_pages(descriptor.get(), block * kBlock, block * kBlock + bytes_in(block))
             .value_or(false))
      missing.push_back(block);
  }
  posix_fadvise(descriptor.get(), 0, 0,
                POSIX_FADV_RANDOM);  // the kernel's read-ahead stays out of it
  for (std::uint64_t at = first_block * kBlock; at < end_block * kBlock; at += scratch.size()) {
    if (pread(descriptor.get(), scratch.data(), std::min(scratch.size(), end_block * kBlock - at),
              static_cast<off_t>(at)) <= 0)
      break;
  }
  return missing;
}

Root::Root(const std::string& folder)
    : folder_(::open(folder.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC)) {
  struct stat status{};
  if (!folder_.is_open() || fstat(folder_.get(), &status) != 0)
    throw InputError(fmt::format(
        "--root {}: this is no folder that can be opened. Name the one that holds the files.",
        folder));
  device_ = status.st_dev;
  if (!Descriptor(open_beneath(folder_.get(), ".", 0)).is_open() && errno != EACCES)
    throw std::runtime_error(fmt::format(
        "paths cannot be kept inside the root ({}). That takes openat2, from Linux 5.6.",
        std::strerror(errno)));
}

Opening Root::open(const std::string& path, bool may_wait) const {
  Descriptor descriptor(open_beneath(folder_.get(), path.c_str(), may_wait ? 0 : RESOLVE_CACHED));
  if (!descriptor.is_open()) {
    if (!may_wait && (errno == EAGAIN || errno == EINVAL)) return {};
    const bool is_shortage =
        errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == EAGAIN || errno == EIO;
    return {.status = is_shortage ? 503 : errno == EACCES ? 403 : 404};
  }
  struct stat status{};
  if (fstat(descriptor.get(), &status) != 0 || !S_ISREG(status.st_mode)) return {.status = 404};
  return {std::make_shared<File>(File{std::move(descriptor),
                                      {status.st_dev, status.st_ino},
                                      static_cast<std::uint64_t>(status.st_size)})};
}

}  // namespace loadline::origin
