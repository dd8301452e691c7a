// A page's styles, scripts and images.

#include <algorithm>
#include <set>

#include "http/url.hpp"
#include "import/analysis/analysis.hpp"
#include "import/encodings.hpp"
#include "script/escape.hpp"
#include "script/secrets.hpp"
#include "select/link_base.hpp"
#include "select/page_assets.hpp"

namespace loadline::web::importing {
namespace {

class AssetGrouper {
 public:
  AssetGrouper(const std::string& site, Notes& notes) : site_(site), notes_(notes) {}

  void note_outcome(const Call& first, const Call& last) {
    if (last.entry.status < 400 && !last.is_redirect()) return;
    failed_.insert(first.target);
    notes_.list_once("Left out assets that failed or lie elsewhere", label_of(first));
  }

  /// As a frame's page has.
  void note_own_step(const Call& call) { with_steps_.insert(call.target); }

  void give(Call& page, std::vector<const Call*> fetched) {
    std::erase_if(fetched, [&](const Call* each) { return failed_.contains(each->target); });
    const std::set<std::string> named = targets_named_by(page);
    std::vector<const Call*> unnamed;
    std::ranges::copy_if(fetched, std::back_inserter(unnamed), [&](const Call* each) {
      return !named.contains(each->target) && !found_by_pages_.contains(each->target);
    });
    const bool names_too_much = std::ranges::any_of(named, [&](const std::string& each) {
      return failed_.contains(each) || with_steps_.contains(each);
    });
    if (named.empty() || names_too_much || unnamed.size() > named.size()) {
      list(page, fetched);
      return;
    }
    page.assets = Yaml::literal("true");
    found_by_pages_.insert(named.begin(), named.end());
    for (const Call* each : unnamed) {
      notes_.list_once("Left out assets that no page names, which styles or scripts loaded",
                       label_of(*each));
    }
  }

 private:
  [[nodiscard]] std::set<std::string> targets_named_by(const Call& page) const {
    std::set<std::string> targets;
    if (page.entry.kind != Kind::kPage) return targets;
    const PageAssets found = find_assets(HtmlPage(page.entry.reply_body));
    const LinkBase base(site_ + page.target, found.base, page.entry.reply_charset);
    for (const Asset& asset : found.assets) {
      const std::string url = base.url_of(asset.link);
      if (!url.empty() && http::root_of(url) == root_)
        targets.insert(escaped(http::target_of(url), Context::kLink));
    }
    return targets;
  }

  void list(Call& page, const std::vector<const Call*>& fetched) {
    Yaml paths = Yaml::list();
    for (std::set<std::string_view> seen; const Call* each : fetched) {
      const bool is_personal = holds_named_secret(each->target) ||
                               std::ranges::any_of(each->fields, [](const Field& field) {
                                 return field.place <= Place::kQuery && !field.uses.empty();
                               });
      if (is_personal) {
        notes_.list_once("Left out assets whose URL holds a credential", label_of(*each));
      } else if (seen.insert(each->target).second) {
        paths.children.push_back(Yaml::of(each->target));
      }
    }
    if (!paths.is_empty()) page.assets = std::move(paths);
  }

  const std::string& site_;
  std::string root_ = http::root_of(site_);
  Notes& notes_;
  std::set<std::string> failed_;
  std::set<std::string> with_steps_;
  std::set<std::string> found_by_pages_;
};

}  // namespace

void group_assets(Journey& journey, const std::string& site, Notes& notes) {
  std::vector<Call>& calls = journey.calls;
  AssetGrouper grouper(site, notes);
  std::vector<std::pair<Call*, std::vector<const Call*>>> pages;
  std::size_t first_hop = 0;
  for (std::size_t at = 0; at < calls.size(); ++at) {
    Call& call = calls[at];
    if (!call.is_follower) first_hop = at;
    if (call.entry.kind != Kind::kAsset) grouper.note_own_step(call);
    if (at + 1 < calls.size() && calls[at + 1].is_follower) continue;
    if (call.entry.kind == Kind::kAsset && !pages.empty()) {
      grouper.note_outcome(calls[first_hop], call);
      pages.back().second.push_back(&calls[first_hop]);
    } else if (call.entry.kind == Kind::kPage || pages.empty()) {
      pages.push_back({&call, {}});
    }
  }
  for (auto& [page, fetched] : pages) grouper.give(*page, fetched);
}

}  // namespace loadline::web::importing
