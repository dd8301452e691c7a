#include "net/asset_cache.hpp"

#include <algorithm>
#include "http/syntax.hpp"
#include "regex/match.hpp"

namespace loadline::web {
namespace {

/// RFC 9111, 4.2.1: by the server's clock alone, since ours may differ.
std::int64_t lifetime(std::string_view head, std::int64_t date) {
  static const RE2 forbidden("(?i)no-store|no-cache");
  static const RE2 limited(R"((?i)(?:^|[\s,])max-age="?(\d{1,18}))");
  std::string control;
  for (const std::string_view value : http::field_values(head, "Cache-Control"))
    control.append(value) += ',';
  if (regex::partial_match(control, forbidden)) return 0;
  if (std::int64_t age = 0; regex::partial_match(control, limited, &age)) return age;
  const std::optional<std::int64_t> expires = http::parse_date(http::field_value(head, "Expires"));
  return expires ? *expires - http::parse_date(http::field_value(head, "Date")).value_or(date) : 0;
}

}  // namespace

bool AssetCache::is_fresh(const std::string& url, ll_ns now) const {
  const auto found = fresh_until_.find(std::hash<std::string>()(url));
  return found != fresh_until_.end() && now < found->second;
}

void AssetCache::store(const std::string& url, std::string_view head, ll_ns now,
                       std::int64_t date) {
  constexpr std::size_t kMostEntries = 1000;
  constexpr std::int64_t kYear = 31'536'000;
  // A cache before the server says how long it has held the reply.
  const std::uint64_t age = http::parse_count(http::field_value(head, "Age")).value_or(0);
  const std::int64_t seconds = std::min(
      lifetime(head, date) - static_cast<std::int64_t>(std::min<std::uint64_t>(age, INT32_MAX)),
      kYear);
  if (seconds <= 0) return;
  if (fresh_until_.size() >= kMostEntries) fresh_until_.erase(fresh_until_.begin());
  fresh_until_[std::hash<std::string>()(url)] = now + seconds * 1'000'000'000;
}

}  // namespace loadline::web
