#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace loadline::web {

/// Hashes of what decides on a page's assets. Pages that differ only in their text, their tokens or
/// their links to other pages have the same. It takes far less time than parsing.
struct PageOutline {
  explicit PageOutline(std::string_view html);

  std::uint64_t of_assets = 0;    ///< Of the tags that load something, or hide those that do.
  std::uint64_t of_elements = 0;  ///< Also of all others, with what selectors may test.
};

/// A short page that has the same assets, for the parser to read in its place. Nothing for a page
/// where that is not sure, as when its style sheets load something.
std::optional<std::string> excerpt_with_assets(std::string_view html);

}  // namespace loadline::web
