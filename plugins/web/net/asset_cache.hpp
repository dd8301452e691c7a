#pragma once

#include <string>
#include <unordered_map>

#include "loadline/plugin.h"

namespace loadline::web {

/// Which assets one user's browser need not fetch again. It keeps no contents.
class AssetCache {
 public:
  [[nodiscard]] bool is_fresh(const std::string& url, ll_ns now) const;
  /// Goes by Cache-Control, Expires, Date, Age and Vary. `date` is the time of day in seconds since
  /// 1970.
  void store(const std::string& url, std::string_view head, ll_ns now, std::int64_t date);

 private:
  std::unordered_map<std::size_t, ll_ns> fresh_until_;  ///< By the URL's hash.
};

}  // namespace loadline::web
