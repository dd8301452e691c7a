#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "manifest/presentation.hpp"
#include "manifest/values.hpp"

namespace loadline::video::manifest {

/// Goes through the tags and links of an HLS playlist of either kind, and keeps its variables.
/// The arguments outlive it.
class HlsLines {
 public:
  /// Throws unless the text starts with #EXTM3U.
  HlsLines(std::string_view text, const std::string& url, const Variables& imports);

  /// Moves to the next tag or link, if there is one.
  bool next();

  /// As in "EXT-X-KEY", or "" on a link.
  [[nodiscard]] std::string_view tag() const { return tag_; }
  /// What follows the tag's colon.
  [[nodiscard]] std::string_view value() const { return value_; }
  /// These two have their variables filled in, and are charged to the budget.
  std::string link() { return expanded(value_); }
  std::optional<std::string> attribute(std::string_view name);

  /// These reject what is no such number.
  [[nodiscard]] std::uint64_t count(std::string_view text) const;
  [[nodiscard]] double decimal(std::string_view text) const;

  /// Blames the line.
  [[noreturn]] void reject(Fault fault, const std::string& text) const;

  [[nodiscard]] const Variables& variables() const { return variables_; }
  MemoryBudget& budget() { return budget_; }

 private:
  std::string_view take_line();
  void define();
  std::string expanded(std::string_view text);

  std::string_view rest_;
  const std::string& url_;
  const Variables& imports_;
  Variables variables_;
  MemoryBudget budget_;
  std::size_t line_ = 0;
  std::string_view tag_;
  std::string_view value_;
};

}  // namespace loadline::video::manifest
