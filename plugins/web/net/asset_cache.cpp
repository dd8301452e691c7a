#include "net/asset_cache.hpp"

#include <curl/curl.h>
#include <re2/re2.h>

#include <algorithm>

namespace loadline::web {
namespace {

std::int64_t seconds_fresh(const Reply& reply, std::int64_t date) {
  static const RE2 forbidden("(?i)no-store|no-cache");
  static const RE2 limited(R"((?i)(?:^|[\s,])max-age="?(\d{1,18}))");
  std::string control;
  for (const std::string_view value : reply.headers("Cache-Control")) control.append(value) += ',';
  if (RE2::PartialMatch(control, forbidden)) return 0;
  if (std::int64_t age = 0; RE2::PartialMatch(control, limited, &age)) return age;
  const std::vector<std::string_view> expires = reply.headers("Expires");
  return expires.empty() ? 0 : curl_getdate(std::string(expires.front()).c_str(), nullptr) - date;
}

}  // namespace

bool AssetCache::is_fresh(const std::string& url, ll_ns now) const {
  const auto found = fresh_until_.find(std::hash<std::string>()(url));
  return found != fresh_until_.end() && now < found->second;
}

void AssetCache::store(const std::string& url, const Reply& reply, ll_ns now, std::int64_t date) {
  constexpr std::size_t kMostEntries = 1000;
  constexpr std::int64_t kYear = 31'536'000;
  const std::int64_t seconds = std::min(seconds_fresh(reply, date), kYear);
  if (seconds <= 0) return;
  if (fresh_until_.size() >= kMostEntries) fresh_until_.erase(fresh_until_.begin());
  fresh_until_[std::hash<std::string>()(url)] = now + seconds * 1'000'000'000;
}

}  // namespace loadline::web
