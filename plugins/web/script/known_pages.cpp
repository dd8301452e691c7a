#include "script/known_pages.hpp"

#include <utility>

#include "select/page_outline.hpp"

namespace loadline::web {

const PageAssets* KnownPages::assets_of(Reply& page) {
  constexpr std::size_t kMostRemembered = std::size_t{16} << 20U;
  const PageOutline outline(page.text());
  for (const std::uint64_t key : {outline.of_assets, outline.of_elements}) {
    if (const auto known = by_outline_.find(key); known != by_outline_.end()) return &known->second;
  }
  const std::optional<std::string> excerpt =
      page.has_parsed_page() ? std::nullopt : excerpt_with_assets(page.text());
  std::optional<HtmlPage> shorter;
  const HtmlPage& parsed =
      excerpt && shorter.emplace(*excerpt).fault().empty() ? *shorter : page.page();
  if (!parsed.fault().empty()) return nullptr;
  if (bytes_ > kMostRemembered) *this = {};
  PageAssets found = find_assets(parsed);
  bytes_ += 2 * sizeof found + found.base.size();
  for (const Asset& asset : found.assets) bytes_ += sizeof asset + asset.link.size();
  const std::uint64_t key = found.rests_on_selectors ? outline.of_elements : outline.of_assets;
  return &(by_outline_[key] = std::move(found));
}

}  // namespace loadline::web
