#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "import/journey.hpp"

namespace loadline::web::importing {

/// Tells with no search which replies may have a word, which is a run of letters and digits. It
/// takes eight bytes for each different word of each reply.
class WordIndex {
 public:
  explicit WordIndex(const std::vector<Call>& calls);

  [[nodiscard]] bool may_have(std::size_t call, std::string_view word) const;
  /// Of the calls before `end`, in order.
  [[nodiscard]] std::vector<std::size_t> calls_with(std::string_view word, std::size_t end) const;

 private:
  void add_words(std::size_t call, std::string_view text, std::vector<std::uint64_t>& recent);

  std::vector<std::uint64_t> entries_;  ///< A word's hash, with a call's number below it. Sorted.
};

}  // namespace loadline::web::importing
