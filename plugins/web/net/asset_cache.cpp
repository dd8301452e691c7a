#include "net/asset_cache.hpp"

#include <algorithm>

#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::web {
namespace {

/// Zero for what is no number (RFC 9111, 1.2.2).
std::int64_t delta_seconds(std::string_view text) {
  if (text.size() > 1 && text.front() == '"') text = text.substr(1, text.size() - 2);
  if (text.empty() || text.find_first_not_of("0123456789") != std::string_view::npos) return 0;
  return static_cast<std::int64_t>(
      std::min<std::uint64_t>(http::parse_count(text).value_or(INT32_MAX), INT32_MAX));
}

/// RFC 9111, 4.2.1. `made_at` is the reply's Date.
std::int64_t lifetime(std::string_view head, std::int64_t made_at) {
  if (http::lists_token(head, "Cache-Control", "no-store") ||
      http::lists_token(head, "Cache-Control", "no-cache") || http::lists_token(head, "Vary", "*"))
    return 0;
  for (std::string_view list : http::field_values(head, "Cache-Control")) {
    while (!list.empty()) {
      std::string_view directive = http::trimmed(sdk::take_field(list, ','));
      if (http::equals_ignoring_case(sdk::take_field(directive, '='), "max-age"))
        return delta_seconds(directive);
    }
  }
  return http::parse_date(http::field_value(head, "Expires")).value_or(made_at) - made_at;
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
  const std::int64_t made_at = http::parse_date(http::field_value(head, "Date")).value_or(date);
  // A cache before the server has held the reply for a while (RFC 9111, 4.2.3).
  std::string_view ages = http::field_value(head, "Age");
  const std::int64_t age = std::max(date - made_at, delta_seconds(sdk::take_field(ages, ',')));
  const std::int64_t seconds = std::min(lifetime(head, made_at) - age, kYear);
  if (seconds <= 0) return;
  if (fresh_until_.size() >= kMostEntries) fresh_until_.erase(fresh_until_.begin());
  fresh_until_[std::hash<std::string>()(url)] = now + seconds * 1'000'000'000;
}

}  // namespace loadline::web
