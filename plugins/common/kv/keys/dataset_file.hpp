#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace loadline::kv {

/// The items of a dataset file, the most popular first. The help of `dataset.file` gives the three
/// formats.
struct DatasetFile {
  struct Row {
    double weight = 0;
    std::uint64_t key_offset = 0;  ///< In `keys`, if the file has them.
    std::uint32_t value_size = 0;
    std::uint8_t key_size = 0;  ///< Zero if the file does not say.
  };

  static constexpr std::size_t kMostRows = 50'000'000;

  /// Tells the format by the content. Throws BadInput.
  static DatasetFile read(const std::string& path, std::size_t most_rows = kMostRows);

  std::vector<Row> rows;
  std::string keys;
  std::string warning;  ///< Why it may be cut off, or empty.
};

}  // namespace loadline::kv
