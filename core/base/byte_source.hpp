#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "core/base/descriptor.hpp"

struct ZSTD_DCtx_s;  // NOLINT(readability-identifier-naming): zstd's
struct z_stream_s;   // NOLINT(readability-identifier-naming): zlib's

namespace loadline {

/// A file's bytes, block by block, decompressed if they are zstd or gzip. Throws InputError.
class ByteSource {
 public:
  explicit ByteSource(const std::filesystem::path& path);

  /// Appends some bytes. Returns false at the end.
  bool append_to(std::string& bytes);

 private:
  bool read_raw(std::string& bytes);
  bool decompress(std::string& bytes);
  // Each fills part of a block from raw_, and returns false for damaged data.
  bool step_zstd(void* block, std::size_t& made);
  bool step_gzip(void* block, std::size_t& made);

  std::string name_;
  Descriptor file_;
  std::string raw_;  ///< Read, and not yet passed on.
  std::size_t raw_used_ = 0;
  std::unique_ptr<ZSTD_DCtx_s, std::size_t (*)(ZSTD_DCtx_s*)> zstd_;
  std::unique_ptr<z_stream_s, void (*)(z_stream_s*)> gzip_{nullptr, nullptr};
  bool in_frame_ = false;
};

}  // namespace loadline
