// What a step expects. A check holds for the recorded reply, and quotes nothing of its user.

#include <algorithm>
#include <set>

#include "import/analysis/analysis.hpp"
#include "import/analysis/cookies.hpp"
#include "import/encodings.hpp"
#include "regex/match.hpp"
#include "script/reply.hpp"
#include "select/css_selector.hpp"

namespace loadline::web::importing {
namespace {

constexpr const char* kPasswordInput = "input[type=password]";

/// The last call of the chain of redirects that starts at `at`.
std::size_t landing_of(const Journey& journey, std::size_t at) {
  while (at + 1 < journey.calls.size() && journey.calls[at + 1].is_follower) ++at;
  return at;
}

/// Many interfaces answer a failure with 200 and {"success": false}, or with a list of errors.
void check_json(Call& call) {
  using Type = JsonDocument::Kind;
  static const RE2 flags("(?i)success|ok|status|result|authenticated|logged_?in");
  static const RE2 good("(?i)true|ok|success");
  const std::optional<JsonDocument> json = JsonDocument::parse(call.entry.reply_body);
  if (!json || json->kind(0) != Type::kObject) return;
  for (const JsonDocument::Id id : json->children(0)) {
    const std::string key(json->key(id));
    if (json->member(0, key) != id) continue;
    if (regex::full_match(key, flags) && regex::full_match(json->scalar(id), good)) {
      call.expect["json"]["/" + key] =
          (json->kind(id) == Type::kString ? Yaml::of : Yaml::literal)(json->scalar(id));
    }
  }
  const bool is_graphql = json->member(0, "data") &&
                          std::ranges::count(call.fields, std::string("query"), &Field::name) > 0;
  if (is_graphql && !json->member(0, "errors")) call.expect["json_lacks"] = Yaml::of("/errors");
}

bool shows_no_login_form(const Call& call) {
  if (call.entry.kind != Kind::kPage || call.entry.reply_body.empty() || call.is_redirect())
    return false;
  const HtmlPage page(call.entry.reply_body);
  return page.fault().empty() && CssSelector(kPasswordInput).find(page).empty();
}

/// The start of the name of a cookie that the site first gives for this login, or "". The rest of
/// a name may be a hash of the site's address.
std::string login_cookie(const Journey& journey, std::size_t login) {
  static const RE2 start(R"(^([A-Za-z_.-]{3,}?)(?:[\da-f]{8}|\d|$))", RE2::Latin1);
  std::set<std::string> known;
  for (const Header& cookie : cookies_sent_by(journey.calls[login].entry))
    known.insert(cookie.name);
  for (const Call& call : std::span(journey.calls).first(login)) {
    for (const Header& cookie : cookies_set_by(call.entry)) known.insert(cookie.name);
  }
  std::string best;
  for (const auto& [name, value] : cookies_set_by(journey.calls[login].entry)) {
    std::string stem;
    if (known.contains(name) || value.size() < 8 || !regex::partial_match(name, start, &stem))
      continue;
    if (stem.size() > best.size()) best = stem;
  }
  return best;
}

void check_login(Journey& journey, std::size_t at) {
  Call& login = journey.calls[at];
  Call& landing = journey.calls[landing_of(journey, at)];
  if (shows_no_login_form(landing)) {
    landing.expect["css_lacks"] = Yaml::of(kPasswordInput);
    return;
  }
  if (login.is_redirect())
    login.expect["status"] = Yaml::literal(std::to_string(login.entry.status));
  if (const std::string cookie = login_cookie(journey, at); !cookie.empty())
    login.expect["headers"]["Set-Cookie"] = Yaml::of(cookie);
}

}  // namespace

void add_checks(Journey& journey, Notes& notes) {
  for (std::size_t at = 0; at < journey.calls.size(); ++at) {
    Call& call = journey.calls[at];
    const int status = call.entry.status;
    if (call.entry.kind == Kind::kAsset || status == 0) continue;
    // Users send no conditional request, so they get what a 304 stood for.
    const bool ends_chain = landing_of(journey, at) == at;
    if (ends_chain && status != 304 && (status >= 300 || status == 201 || status == 202))
      call.expect["status"] = Yaml::literal(std::to_string(status));
    if (status >= 400) {
      notes.list("These failed in the recording, and their steps expect the same status",
                 label_of(call) + " with " + std::to_string(status));
    } else if (call.is_write()) {
      check_json(call);
    }
    if (call.sends_password && status < 400) check_login(journey, at);
  }
}

void note_unchecked_logins(const Journey& journey, Notes& notes) {
  for (std::size_t at = 0; at < journey.calls.size(); ++at) {
    const Call& login = journey.calls[at];
    if (!login.sends_password || login.reads_reply() ||
        journey.calls[landing_of(journey, at)].reads_reply())
      continue;
    notes.list("Only the status would show a wrong password in", label_of(login),
               "Add an `expect` for something that only a good login has.");
  }
}

}  // namespace loadline::web::importing
