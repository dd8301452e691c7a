#include "http/body_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace loadline::http {

BodyFile::BodyFile(std::string path)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) throw std::system_error(errno, std::generic_category());
  size_ = static_cast<std::uint64_t>(std::max<off_t>(lseek(descriptor_, 0, SEEK_END), 0));
}

BodyFile::~BodyFile() { close(descriptor_); }

std::string BodyFile::read(std::uint64_t offset, std::span<char> out) const {
  while (!out.empty()) {
    const ssize_t size = pread(descriptor_, out.data(), out.size(), static_cast<off_t>(offset));
    if (size == 0) {
      return path_ + " has become shorter than the " + std::to_string(size_) +
             " bytes that it had at the start. Leave it unchanged while it is being sent.";
    }
    if (size < 0 && errno == EINTR) continue;
    if (size < 0) {
      const std::string cause = std::generic_category().message(errno);
      return path_ + " can no longer be read: " + cause + ". Copy it to a local disk.";
    }
    offset += static_cast<std::uint64_t>(size);
    out = out.subspan(static_cast<std::size_t>(size));
  }
  return "";
}

}  // namespace loadline::http
