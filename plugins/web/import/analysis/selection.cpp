// Which site is tested, and which requests are repeated.

#include <algorithm>

#include "http/syntax.hpp"
#include "http/url.hpp"
#include "import/analysis/analysis.hpp"
#include "import/analysis/names.hpp"
#include "loadline/sdk/characters.hpp"
#include "loadline/sdk/host.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"

namespace loadline::web::importing {
namespace {

struct UrlParts {
  std::string site;  ///< Empty for a path alone.
  std::string login;
  std::string target;
};

/// Nothing unless it is a path, or a URL of HTTP.
std::optional<UrlParts> split_url(std::string_view url) {
  static const RE2 form(
      R"((?is)(https?)://(?:([^/?#]*)@)?([\w.\x80-\xFF-]+|\[[\da-f:.]+\])(:\d{1,5})?([/?#].*)?)",
      RE2::Latin1);
  UrlParts parts;
  std::string scheme;
  std::string host;
  std::string port;
  if (url.starts_with('/')) {
    parts.target = url;
  } else if (regex::full_match(url, form, &scheme, &parts.login, &host, &port, &parts.target)) {
    scheme = lower_case(scheme);
    const bool is_default = port == (scheme == "https" ? ":443" : ":80");
    parts.site = scheme + "://" + lower_case(host) + (is_default ? "" : port);
  } else {
    return std::nullopt;
  }
  parts.target = escaped(parts.target.substr(0, parts.target.find('#')), Context::kLink);
  if (!parts.target.starts_with('/')) parts.target.insert(0, "/");
  return parts;
}

struct SiteTally {
  std::string site;
  /// Pages that were shown, calls, and all requests.
  std::tuple<std::size_t, std::size_t, std::size_t> counts{};
};

/// In the order of their first requests.
std::vector<SiteTally> tally_sites(const Recording& recording) {
  std::vector<SiteTally> tallies;
  std::map<std::string, std::size_t> places;
  for (const Recording::Session& session : recording.sessions) {
    for (const Entry& entry : session.entries) {
      const std::optional<UrlParts> url = split_url(entry.url);
      if (!url || url->site.empty()) continue;
      const auto [place, is_new] = places.try_emplace(url->site, tallies.size());
      if (is_new) tallies.push_back({url->site});
      auto& [pages, calls, all] = tallies[place->second].counts;
      const bool is_frame = entry.header("Sec-Fetch-Dest") == "iframe";
      pages += entry.kind == Kind::kPage && entry.status / 100 != 3 && !is_frame ? 1 : 0;
      calls += entry.kind == Kind::kCall ? 1 : 0;
      ++all;
    }
  }
  return tallies;
}

/// Tells the user of those that matter to the server.
bool is_repeated(const Call& call, Notes& notes) {
  const Entry& entry = call.entry;
  if (entry.kind == Kind::kSocket || entry.kind == Kind::kEvents) {
    notes.list("Left out WebSockets and event streams", label_of(call), "Add them by hand.");
  } else if (!entry.header("Access-Control-Request-Method").empty()) {
    notes.add("Left out the browser's CORS preflights.");
  } else if (!http::is_token(entry.method)) {
    notes.list("Left out requests whose method is not valid", label_of(call));
  } else if (entry.skipped == Skipped::kUnanswered) {
    notes.list("Left out requests that were blocked or got no reply", label_of(call));
  } else if (entry.skipped == Skipped::kCached && entry.kind != Kind::kAsset && !call.is_follower) {
    notes.list("Left out requests that the browser's cache answered", label_of(call));
  } else {
    return true;
  }
  return false;
}

/// Moves the request that `calls[at]` redirected to next to it, if that was recorded.
void bring_follower(std::vector<Call>& calls, std::size_t at, const std::string& site) {
  constexpr std::size_t kFarthest = 200;
  const Call& call = calls[at];
  const std::optional<UrlParts> next =
      split_url(http::resolve_url(site + call.target, call.entry.reply_header("Location")));
  if (!next || next->site != site) return;
  const auto first = calls.begin() + static_cast<std::ptrdiff_t>(at + 1);
  const auto last = first + std::min<std::ptrdiff_t>(kFarthest, calls.end() - first);
  const auto follower = std::find_if(first, last, [&](const Call& each) {
    return (!each.is_write() || call.entry.status >= 307 ||
            each.entry.method == call.entry.method) &&
           http::percent_decoded(each.target) == http::percent_decoded(next->target);
  });
  if (follower == last) return;
  std::rotate(first, follower, follower + 1);
  first->is_follower = true;
}

std::vector<Call> calls_on(const std::string& site, std::vector<Entry> entries, Notes& notes) {
  std::vector<Call> calls;
  for (Entry& entry : entries) {
    if (entry.kind == Kind::kSocket && entry.url.starts_with("ws")) entry.url.replace(0, 2, "http");
    std::optional<UrlParts> url = split_url(entry.url);
    if (!url) {
      if (entry.url.starts_with("http")) notes.add("Left out requests whose URL is not valid.");
    } else if (!url->site.empty() && url->site != site) {
      notes.list("Left out other sites", url->site, "--site chooses one of them instead.");
    } else {
      if (!url->login.empty())
        entry.suggest_header("Authorization",
                             "Basic " + http::base64(http::percent_decoded(url->login)));
      calls.push_back({std::move(entry), std::move(url->target)});
    }
  }
  return calls;
}

}  // namespace

std::string label_of(const Call& call) {
  std::string_view rest = std::string_view(call.target).substr(0, call.target.find_first_of("?;"));
  std::string path;
  for (std::size_t at = 0; !rest.empty() && path.size() < 60; ++at) {
    rest.remove_prefix(1);
    const std::string_view part = rest.substr(0, rest.find('/'));
    const bool is_carried = at < call.fields.size() && !call.fields[at].uses.empty();
    path.append("/").append(is_carried || is_opaque(part) || is_number(part) ? "*" : part);
    rest.remove_prefix(part.size());
  }
  return call.entry.method.substr(0, 16) + " " + sdk::printable(path, 60);
}

std::string choose_site(const Recording& recording, const std::string& wanted) {
  const std::vector<SiteTally> tallies = tally_sites(recording);
  if (wanted.empty() && tallies.empty())
    throw sdk::BadInput("no request names an HTTP server. Name it, as in --site http://HOST:PORT.");
  if (wanted.empty()) return std::ranges::max_element(tallies, {}, &SiteTally::counts)->site;
  const std::optional<UrlParts> url = split_url(wanted);
  if (!url || url->site.empty() || url->target != "/" || !url->login.empty())
    throw sdk::BadInput("--site takes a scheme and a host, as in --site https://shop.example.");
  if (tallies.empty() || std::ranges::count(tallies, url->site, &SiteTally::site) > 0)
    return url->site;
  Notes sites;
  for (const SiteTally& tally : tallies) {
    sites.list("no request went to " + url->site + ". Give --site one of these", tally.site,
               "To send the load elsewhere, give --server to `loadline run`.");
  }
  throw sdk::BadInput(sites.sentences().front());
}

Journey calls_to(const std::string& site, Recording::Session session, Notes& notes) {
  std::vector<Call> calls = calls_on(site, std::move(session.entries), notes);
  Journey journey{.calls = {}, .weight = session.weight};
  for (std::size_t at = 0; at < calls.size(); ++at) {
    if (!is_repeated(calls[at], notes)) continue;
    if (calls[at].is_redirect()) bring_follower(calls, at, site);
    if (calls[at].is_follower) {  // the two are one request to the browser
      Kind& first = journey.calls.back().entry.kind;
      Kind& second = calls[at].entry.kind;
      if (first == Kind::kCall && second == Kind::kPage) first = second;
      second = first;
    }
    // An asset with no page before it is what was asked for.
    if (journey.calls.empty() && calls[at].entry.kind == Kind::kAsset)
      calls[at].entry.kind = Kind::kCall;
    journey.calls.push_back(std::move(calls[at]));
  }
  return journey;
}

}  // namespace loadline::web::importing
