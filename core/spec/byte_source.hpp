#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "core/io/descriptor.hpp"

struct ZSTD_DCtx_s;  // NOLINT(readability-identifier-naming): zstd's

namespace loadline {

/// A file's bytes, block by block, decompressed if they are zstd. Throws InputError.
class ByteSource {
 public:
  explicit ByteSource(const std::filesystem::path& path);

  /// Appends some bytes. Returns false at the end.
  bool append_to(std::string& bytes);

 private:
  bool read_raw(std::string& bytes);
  bool decompress(std::string& bytes);

  std::string name_;
  Descriptor file_;
  std::string raw_;  ///< Read, and not yet passed on.
  std::size_t raw_used_ = 0;
  std::unique_ptr<ZSTD_DCtx_s, std::size_t (*)(ZSTD_DCtx_s*)> zstd_;
  bool in_frame_ = false;
};

}  // namespace loadline
