#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace loadline::http {

/// An open file that requests send piece by piece. Any number of threads may read it at once.
class BodyFile {
 public:
  /// Throws std::system_error.
  explicit BodyFile(std::string path);
  BodyFile(const BodyFile&) = delete;
  BodyFile& operator=(const BodyFile&) = delete;
  ~BodyFile();

  /// As it was when it was opened.
  [[nodiscard]] std::uint64_t size() const { return size_; }
  /// Fills all of `out`. Gives what went wrong, for the user, or "".
  [[nodiscard]] std::string read(std::uint64_t offset, std::span<char> out) const;

 private:
  std::string path_;
  int descriptor_;
  std::uint64_t size_ = 0;
};

}  // namespace loadline::http
