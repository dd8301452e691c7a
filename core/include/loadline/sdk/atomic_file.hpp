#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

namespace loadline::sdk {

/// Replaces a file whole, through a draft beside it. Without a commit the draft is discarded. A
/// link is followed; a device or pipe is written in place. Faults throw std::system_error,
/// with the errno as its code and the path in its message.
///
///     AtomicFile file("users.csv", 0600);
///     file.write(text);
///     file.commit();
class AtomicFile {
 public:
  /// A fixed `draft_name` replaces the draft of a killed run, but allows only one writer at a time.
  explicit AtomicFile(std::filesystem::path path, mode_t mode = 0666, std::string draft_name = "")
      : path_(std::move(path)) {
    if (is_symlink(path_) && is_regular_file(path_)) path_ = canonical(path_);
    if (std::uint64_t tag = 0; draft_name.empty() && getentropy(&tag, sizeof tag) == 0)
      draft_name = ".loadline-" + std::to_string(tag) + ".tmp";
    if (!is_other(path_)) unlink((draft_ = path_.parent_path() / draft_name).c_str());
    file_ = draft_.empty() ? open(path_.c_str(), O_WRONLY | O_CLOEXEC)
                           : open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    check(file_ >= 0);
  }
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile() {
    close(file_);
    if (!draft_.empty()) unlink(draft_.c_str());
  }

  [[nodiscard]] int descriptor() const { return file_; }
  /// Each call is a system call, so join small pieces first.
  void write(std::string_view bytes) const {
    for (ssize_t size = 0; !bytes.empty(); check(size >= 0 || errno == EINTR)) {
      size = ::write(file_, bytes.data(), bytes.size());
      if (size > 0) bytes.remove_prefix(static_cast<std::size_t>(size));
    }
  }
  /// Pass false for a file that is rewritten often, or that can be made again after a power cut.
  void commit(bool waits_for_disk = true) {
    if (draft_.empty()) return;
    check((!waits_for_disk || fsync(file_) == 0) && ::rename(draft_.c_str(), path_.c_str()) == 0);
    draft_.clear();
  }

 private:
  void check(bool is_done) const {
    if (!is_done) throw std::system_error(errno, std::generic_category(), path_.c_str());
  }

  std::filesystem::path path_, draft_;
  int file_ = -1;
};

}  // namespace loadline::sdk
