#pragma once

#include <string>
#include <vector>

#include "select/html_page.hpp"

namespace loadline::web {

struct Asset {
  std::string link;
  bool is_media = false;  ///< Of video or audio, a browser loads only the start.

  bool operator==(const Asset&) const = default;
};

struct PageAssets {
  std::string base;  ///< What the links are relative to; "" for the page itself.
  /// As they are written, and each once. None has a scheme other than HTTP's.
  std::vector<Asset> assets;
  bool rests_on_selectors = false;  ///< So any element may have had a part in it.
};

/// What a desktop browser with scripts turned on fetches for the page's own text, once its user has
/// scrolled to the end. page_outline.cpp must know each element and attribute that this reads.
PageAssets find_assets(const HtmlPage& page);

}  // namespace loadline::web
