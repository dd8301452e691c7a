#include "harness/host/scratch_folder.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "harness/measure_error.hpp"

namespace loadline {

std::filesystem::path make_scratch_folder(std::filesystem::path parent) {
  std::error_code missing;
  if (parent.empty()) parent = std::filesystem::temp_directory_path(missing);
  std::string pattern = parent / "loadline-XXXXXX";
  if (missing || mkdtemp(pattern.data()) == nullptr) {
    throw MeasureError(
        fmt::format("cannot make a scratch folder: {}. Point TMPDIR at a writable one.",
                    std::strerror(missing ? missing.value() : errno)));
  }
  return std::filesystem::absolute(pattern);
}

}  // namespace loadline
