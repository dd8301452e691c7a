#include "tests/support/elgg_double.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace loadline::testing {

std::string ElggDouble::answer(const HttpRequest& request) {
  const std::string sent = cookie_ = request.header("cookie");
  if (!visitors_.contains(cookie_)) replace_cookie({0, fresh_text()});
  const std::size_t query = request.target.find('?');
  const std::string path = request.target.substr(0, query);
  std::string reply;
  Fields fields = form_fields(request.body);
  if (query != std::string::npos) fields.merge(form_fields(request.target.substr(query + 1)));
  const bool is_ajax = request.header("x-requested-with") == "XMLHttpRequest" &&
                       request.header("x-elgg-ajax-api") == "2";
  if (path.starts_with("/action/")) {
    const Outcome outcome = act(path.substr(8), fields);
    const std::string success =
        fmt::format(R"({{"value":{},"forward_url":"\/{}","_elgg_msgs":{{"success":["Done"]}}}})",
                    outcome.value, path == "/action/thewire/add" ? R"(thewire\/view\/7)" : "");
    reply = !is_ajax || fault == Fault::kIgnoresAjax
                ? http_reply(302, "", "Location: /\r\n")
                : http_reply(outcome.status, outcome.status == 200 ? success : R"({"error":"No"})");
  } else if (has_polls && (path == "/loadline/feed" || path == "/loadline/chat")) {
    reply = fault == Fault::kPollsGetAPage ? page("/") : poll(path, fields, is_ajax);
  } else {
    reply = page(path);
  }
  return cookie_ == sent
             ? reply
             : reply.insert(reply.find('\n') + 1, "Set-Cookie: " + cookie_ + "; path=/\r\n");
}

void ElggDouble::replace_cookie(const Visitor& kept) {
  visitors_.erase(cookie_);
  visitors_[cookie_ = "Elgg=" + fresh_text()] = kept;
}

std::string ElggDouble::page(const std::string& path) {
  Visitor& visitor = visitors_[cookie_];
  if (fault == Fault::kForgetsSessions) visitor.guid = 0;
  if (path == "/cache/1/default/elgg.css")
    return http_reply(200, "", "Cache-Control: max-age=15552000\r\n");
  if (path.starts_with("/messages/inbox/")) {
    if (visitor.guid == 0) return http_reply(302, "", "Location: /login\r\n");
    const auto owner = accounts_.find(path.substr(16));
    if (owner == accounts_.end() || owner->second.guid != visitor.guid) return http_reply(403, "");
  } else if (path == "/login" || path == "/register") {
    if (visitor.guid != 0) return http_reply(302, "", "Location: /\r\n");
  } else if (path != "/" && path != "/activity") {
    return http_reply(404, "");
  }
  return http_reply(
      200,
      fmt::format(
          R"(<link rel="stylesheet" href="/cache/1/default/elgg.css">{:5000}<script>globalThis.elgg = {{"__elgg_ts":1700000000,"__elgg_token":"{}"{}}}</script>)",
          "", visitor.token,
          visitor.guid == 0 ? ""
                            : fmt::format(R"(,"user":{{"guid":{},"type":"user"}})", visitor.guid)));
}

std::string ElggDouble::poll(const std::string& path, Fields& fields, bool is_ajax) {
  constexpr int kMostItems = 10;
  Visitor& visitor = visitors_[cookie_];
  if (fault == Fault::kForgetsSessions) visitor.guid = 0;
  if (!is_ajax) return http_reply(400, "");
  if (visitor.guid == 0) return http_reply(401, R"({"error":"No"})");
  int count = 0;
  std::string cursor;
  if (path == "/loadline/feed") {
    const int after = std::stoi("0" + fields["after"]);
    if (std::exchange(cursors_[visitor.guid], wire_posts) != after) ++wrong_cursors;
    count = std::min(wire_posts - after, kMostItems);
    cursor = fmt::format(R"(,"cursor":{})", wire_posts);
  } else {
    count = std::min(unread_[visitor.guid], kMostItems);
    unread_[visitor.guid] -= count;
    messages_read += count;
  }
  std::string items;
  for (int item = 0; item < count; ++item)
    items += fmt::format(R"({}{{"text":"{:140}"}})", item == 0 ? "" : ",", "");
  return http_reply(200, fmt::format(R"({{"value":{{"items":[{}]{}}}}})", items, cursor));
}

ElggDouble::Outcome ElggDouble::act(const std::string& action, Fields& fields) {
  const Visitor visitor = visitors_[cookie_];
  if (fields["__elgg_ts"] != "1700000000" || fields["__elgg_token"] != visitor.token) return {403};
  if (action == "login" || action == "register")
    return visitor.guid != 0 ? Outcome{403} : enter(action, fields);
  if (visitor.guid == 0) return {401};
  if (action == "logout") {
    replace_cookie({0, fresh_text()});
    return {};
  }
  if (action != "thewire/add") return act_on_another(action, fields);
  if (fields["description"].empty() || fields["description"].size() > 140) return {400};
  ++wire_posts;
  return {};
}

ElggDouble::Outcome ElggDouble::enter(const std::string& action, Fields& fields) {
  const std::string& name = fields["username"];
  if (action == "register") {
    const bool is_valid = name.size() >= 4 && fields["password"].size() >= 6 &&
                          fields["password"] == fields["password2"] && !fields["name"].empty() &&
                          fields["email"].find('@') != std::string::npos;
    if (!is_valid ||
        !accounts_.emplace(name, Account{fields["password"], static_cast<int>(++serial_)}).second)
      return {400};
  }
  const auto account = accounts_.find(name);
  if (account == accounts_.end() || account->second.password != fields["password"]) return {401};
  if (fault == Fault::kUnvalidated && action == "login") return {};
  replace_cookie({account->second.guid, visitors_[cookie_].token});
  return {200, fmt::format(R"({{"user":{{"guid":{}}}}})", account->second.guid)};
}

ElggDouble::Outcome ElggDouble::act_on_another(const std::string& action, Fields& fields) {
  const int own = visitors_[cookie_].guid;
  const int other = std::stoi("0" + fields[action == "messages/send" ? "recipients[]" : "friend"]);
  if (std::ranges::none_of(accounts_, [&](const auto& each) { return each.second.guid == other; }))
    return {400};
  if (action == "friends/remove") {
    friends_.erase({own, other});
    return {};
  }
  if (action == "friends/add") {
    if (!friends_.emplace(own, other).second) return {400};
    ++friendships_made;
  } else if (action != "messages/send" || other == own || fields["subject"].empty()) {
    return {400};
  } else {
    ++messages;
    ++unread_[other];
  }
  if (fault == Fault::kCannotMail) return {500};
  return {200, action == "friends/add" ? "\"\"" : R"({"sent_guid":9})"};
}

}  // namespace loadline::testing
