#pragma once

#include <cstddef>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// Takes the Markdown off what was pasted from a chat or a README. Every line keeps its number, and
// prose becomes remarks that start with "# ".
namespace loadline {

/// What stands in the place of a line of mere markup.
inline constexpr std::string_view kEmptyRemark = "# ";

struct FenceRules {
  /// Among several blocks, those in one of these languages or in none count.
  std::vector<std::string_view> languages;
  /// Whether a line outside the block looks like part of it, and so must not be dropped.
  bool (*is_content)(std::string_view line, bool follows_fence) = nullptr;
  bool has_quoted_lines = false;  ///< A line between double quotes is no fence.
};

/// Leaves only the code block, if there is one. `name` is for messages. Throws InputError.
void keep_fenced_block(std::span<std::string> lines, const std::string& name,
                       const FenceRules& rules);

/// Rewrites tables with a rule under their header as CSV. Gives the headers' line numbers.
std::set<std::size_t> rewrite_ruled_tables(std::span<std::string> lines);

}  // namespace loadline
