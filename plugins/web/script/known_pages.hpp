#pragma once

#include <unordered_map>

#include "script/reply.hpp"
#include "select/page_assets.hpp"

namespace loadline::web {

/// The assets of the pages that one worker has seen, so that it parses few of them.
class KnownPages {
 public:
  /// Valid until the next call. Null if the page cannot be parsed, which its `fault` explains.
  const PageAssets* assets_of(Reply& page);

 private:
  std::unordered_map<std::uint64_t, PageAssets> by_outline_;
  std::size_t bytes_ = 0;
};

}  // namespace loadline::web
