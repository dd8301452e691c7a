#include "core/base/byte_source.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <zlib.h>
#include <zstd.h>

#include <cerrno>
#include <cstring>

#include "core/base/errors.hpp"

namespace loadline {
namespace {

/// Small, since a worker may read between two sends.
constexpr std::size_t kBlockSize = 16384;

[[noreturn]] void reject_unreadable(const std::string& name) {
  throw InputError("{}: cannot read the file: {}. Check the path.", name, std::strerror(errno));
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
  } else if (raw_.starts_with("\x1F\x8B")) {
    gzip_ = {new z_stream{}, [](z_stream* stream) {
               inflateEnd(stream);
               delete stream;
             }};
    constexpr int kGzipHeader = 16;
    if (inflateInit2(gzip_.get(), MAX_WBITS + kGzipHeader) != Z_OK) throw std::bad_alloc();
  } else if (raw_.starts_with("PK\x03\x04")) {
    throw InputError(name_ + ": this is a zip or spreadsheet file. Save it as plain text or CSV.");
  }
}

bool ByteSource::append_to(std::string& bytes) {
  if (zstd_ || gzip_) return decompress(bytes);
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
  std::size_t made = 0;
  for (bool has_input = true; made == 0 && has_input;) {
    if (raw_used_ == raw_.size()) {
      raw_.clear();
      raw_used_ = 0;
      has_input = read_raw(raw_);
      if (!has_input && !in_frame_) break;
    }
    const bool is_sound =
        zstd_ ? step_zstd(bytes.data() + start, made) : step_gzip(bytes.data() + start, made);
    if (!is_sound || (!has_input && made == 0 && in_frame_)) {
      throw InputError("{}: the {} data is {}. Fetch or compress the file again.", name_,
                       zstd_ ? "zstd" : "gzip", has_input ? "damaged" : "cut off");
    }
  }
  bytes.resize(start + made);
  return made > 0;
}

bool ByteSource::step_zstd(void* block, std::size_t& made) {
  ZSTD_outBuffer output{block, kBlockSize, 0};
  ZSTD_inBuffer input{raw_.data(), raw_.size(), raw_used_};
  const std::size_t status = ZSTD_decompressStream(zstd_.get(), &output, &input);
  made = output.pos;
  raw_used_ = input.pos;
  in_frame_ = status != 0;
  return ZSTD_isError(status) == 0;
}

bool ByteSource::step_gzip(void* block, std::size_t& made) {
  z_stream& stream = *gzip_;
  if (!in_frame_) inflateReset(&stream);  // files may have been joined
  stream.next_in = reinterpret_cast<Bytef*>(raw_.data() + raw_used_);
  stream.avail_in = static_cast<uInt>(raw_.size() - raw_used_);
  stream.next_out = static_cast<Bytef*>(block);
  stream.avail_out = kBlockSize;
  const int status = inflate(&stream, Z_NO_FLUSH);
  made = kBlockSize - stream.avail_out;
  raw_used_ = raw_.size() - stream.avail_in;
  in_frame_ = status != Z_STREAM_END;
  return status == Z_OK || status == Z_STREAM_END;
}

}  // namespace loadline
