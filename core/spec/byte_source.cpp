#include "core/spec/byte_source.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <zstd.h>

#include <cerrno>
#include <cstring>

#include "core/spec/input_error.hpp"

namespace loadline {
namespace {

/// Small, since a worker may read between two sends.
constexpr std::size_t kBlockSize = 16384;

[[noreturn]] void reject_unreadable(const std::string& name) {
  throw InputError(
      fmt::format("{}: cannot read the file: {}. Check the path.", name, std::strerror(errno)));
}

}  // namespace

ByteSource::ByteSource(const std::filesystem::path& path)
    : name_(path), file_(open(path.c_str(), O_RDONLY | O_CLOEXEC)), zstd_(nullptr, ZSTD_freeDCtx) {
  if (!file_.is_open()) reject_unreadable(name_);
  while (raw_.size() < 4 && read_raw(raw_)) {
  }
  // The second is the skippable frame that pzstd starts with.
  if (raw_.starts_with("\x28\xB5\x2F\xFD") || raw_.starts_with("P*M\x18")) {
    zstd_.reset(ZSTD_createDCtx());
    constexpr int kLargestWindowLog = 31;  // for files made with --long
    ZSTD_DCtx_setParameter(zstd_.get(), ZSTD_d_windowLogMax, kLargestWindowLog);
  } else if (raw_.starts_with("\x1F\x8B") || raw_.starts_with("PK\x03\x04")) {
    throw InputError(name_ +
                     ": this is a gzip, zip or spreadsheet file. Save it as plain text or CSV.");
  }
}

bool ByteSource::append_to(std::string& bytes) {
  if (zstd_) return decompress(bytes);
  if (raw_.empty()) return read_raw(bytes);
  bytes += std::exchange(raw_, {});
  return true;
}

bool ByteSource::read_raw(std::string& bytes) {
  const std::size_t start = bytes.size();
  bytes.resize(start + kBlockSize);
  const ssize_t size = read(file_.get(), bytes.data() + start, kBlockSize);
  if (size < 0) reject_unreadable(name_);
  bytes.resize(start + static_cast<std::size_t>(size));
  return size > 0;
}

bool ByteSource::decompress(std::string& bytes) {
  const std::size_t start = bytes.size();
  bytes.resize(start + kBlockSize);
  ZSTD_outBuffer output{bytes.data() + start, kBlockSize, 0};
  for (bool has_input = true; output.pos == 0 && has_input;) {
    if (raw_used_ == raw_.size()) {
      raw_.clear();
      raw_used_ = 0;
      has_input = read_raw(raw_);
      if (!has_input && !in_frame_) break;
    }
    ZSTD_inBuffer input{raw_.data(), raw_.size(), raw_used_};
    const std::size_t status = ZSTD_decompressStream(zstd_.get(), &output, &input);
    if (ZSTD_isError(status) != 0 || (!has_input && output.pos == 0)) {
      throw InputError(fmt::format("{}: the zstd data is {}. Fetch or compress the file again.",
                                   name_, has_input ? "damaged" : "cut off"));
    }
    raw_used_ = input.pos;
    in_frame_ = status != 0;
  }
  bytes.resize(start + output.pos);
  return output.pos > 0;
}

}  // namespace loadline
