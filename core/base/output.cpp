#include "core/base/output.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstring>

#include "core/base/descriptor.hpp"
#include "core/base/errors.hpp"

namespace loadline {
namespace {

namespace fs = std::filesystem;

bool write_all(int file, std::span<const std::string_view> pieces) {
  for (std::string_view piece : pieces) {
    while (!piece.empty()) {
      const ssize_t written = ::write(file, piece.data(), piece.size());
      if (written < 0) return false;
      piece.remove_prefix(static_cast<std::size_t>(written));
    }
  }
  return true;
}

/// Returns an errno, or zero. What fails leaves no file.
int write_draft(const fs::path& path, std::span<const std::string_view> pieces) {
  unlink(path.c_str());
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (file.is_open() && write_all(file.get(), pieces) && fsync(file.get()) == 0) return 0;
  const int error = errno;
  unlink(path.c_str());
  return error;
}

}  // namespace

OutputFile::OutputFile(const std::string& name) : path_(name == "/dev/stdout" ? "-" : name) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path_, ignored);
  is_replaceable_ = path_ != "-" && !fs::is_other(status);
  if (path_ == "-") return;
  if (fs::is_directory(status) || !path_.has_filename()) fail(EISDIR);
  if (fs::exists(status) && access(path_.c_str(), W_OK) != 0) fail(errno);
  if (!is_replaceable_) return;
  if (fs::exists(status)) path_ = fs::canonical(path_);  // replace a link's target, not the link
  constexpr std::size_t kUsualReport = std::size_t{256} << 10U;
  const std::string filler(kUsualReport, '\n');
  if (const int error = write_draft(draft_path(), std::array{std::string_view(filler)}); error != 0)
    fail(error);
  unlink(draft_path().c_str());
}

void OutputFile::write(std::span<const std::string_view> pieces) const {
  if (!is_replaceable_) {
    const Descriptor file(path_ == "-" ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                       : open(path_.c_str(), O_WRONLY | O_CLOEXEC));
    if (!file.is_open() || !write_all(file.get(), pieces)) fail(errno);
    return;
  }
  if (const int error = write_draft(draft_path(), pieces); error != 0) fail(error);
  if (rename(draft_path().c_str(), path_.c_str()) != 0) {
    const int error = errno;
    unlink(draft_path().c_str());
    fail(error);
  }
}

void OutputFile::refuse_to_replace(const std::string& input, const char* what) const {
  if (std::error_code none; fs::equivalent(path_, input, none)) {
    throw InputError(
        fmt::format("{} is {} itself. Give the output a file of its own.", input, what));
  }
}

fs::path OutputFile::draft_path() const {
  return path_.parent_path() / fmt::format(".loadline-{}.tmp", getpid());
}

void OutputFile::fail(int error) const {
  throw InputError(fmt::format("cannot write {}: {}. {}", path_.string(), std::strerror(error),
                               error == ENOSPC || error == EDQUOT
                                   ? "Free some space, or name a file on another disk."
                                   : "Name a file in a folder that you can write to."));
}

}  // namespace loadline
