#pragma once

#include <gumbo.h>

#include <memory_resource>
#include <string>
#include <string_view>

namespace loadline::web {

struct ParsedHtml {
  const GumboNode* root = nullptr;  ///< Null if there is a fault.
  const char* fault = "";
  std::string_view source{};  ///< What the tree's offsets count in.
};

/// Runs gumbo within bounds on its memory, its depth and its CPU time, all of which some pages
/// make grow out of proportion. The tree lies in `arena`, and points into `html`.
ParsedHtml parse_html(std::string_view html, std::pmr::memory_resource& arena);

/// With all of HTML's character references resolved, as in an attribute's value.
std::string with_references_resolved(std::string_view text);

/// A text or an attribute's value from the tree, without what parse_html has added to the source.
std::string_view text_from_tree(const char* text, std::pmr::memory_resource& arena);

}  // namespace loadline::web
