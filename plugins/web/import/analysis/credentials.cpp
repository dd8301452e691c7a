// What belongs to the recorded user, and becomes a column of the users' file.

#include <algorithm>
#include <set>

#include "http/syntax.hpp"
#include "import/analysis/analysis.hpp"
#include "import/analysis/cookies.hpp"
#include "import/analysis/names.hpp"
#include "import/encodings.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"
#include "script/secrets.hpp"

namespace loadline::web::importing {
namespace {

/// A field's value, or a named one within it, as in XML, GraphQL or a link.
struct NamedValue {
  Field* field;
  std::string name;
  std::size_t at;
  std::size_t size;

  [[nodiscard]] std::string value() const { return field->value.substr(at, size); }
};

std::vector<NamedValue> named_values_in(Call& call) {
  static const RE2 inner(
      R"re(([\w.-]*(?i:pass|pw|pin|otp|user|login|mail)[\w.-]*)\\*["']?\s*[:=]\s*(?:\\+"(.*?)\\+"|"((?:[^"\\]|\\.)*)"|'([^']*)'|)re"
      R"re(([^\s"'&;,{}\[\]<>$\\][^\s"'&;,{}<>]*))|)re"
      R"re(<([\w:.-]+)(?:\s[^<>]*)?>(?:<!\[CDATA\[(.*?)\]\]>|([^<]+)</))re",
      RE2::Latin1);
  std::vector<NamedValue> all;
  for (Field& field : call.fields) {
    if (field.value.empty()) continue;
    if (field.place != Place::kPath) all.push_back({&field, field.name, 0, field.value.size()});
    std::array<re2::StringPiece, 9> groups;
    for (std::size_t at = 0; inner.Match(field.value, at, field.value.size(), RE2::UNANCHORED,
                                         groups.data(), groups.size());) {
      std::vector<std::string_view> found;  // the name and the value
      for (const re2::StringPiece& group : std::span(groups).subspan(1))
        if (!group.empty()) found.emplace_back(group.data(), group.size());
      // The value may hold further names.
      at = static_cast<std::size_t>(found.back().data() - field.value.data());
      if (found.size() < 2) {
        at += found.back().size();
      } else if (names_password(found.front()) || names_user(found.front())) {
        all.push_back({&field, std::string(found.front()), at, found.back().size()});
      }
    }
  }
  return all;
}

/// Adds the names of a page's password fields, which may be anything.
void add_password_inputs(std::string_view page, std::set<std::string>& names) {
  static const RE2 input(R"re((?i)(<input\s[^<>]*\btype=["']?password\b[^<>]*))re", RE2::Latin1);
  static const RE2 name(R"re((?i)\sname=["']?([^"'\s]+))re", RE2::Latin1);
  re2::StringPiece rest = regex::piece_of(page);
  for (std::string tag, found; RE2::FindAndConsume(&rest, input, &tag);) {
    if (regex::partial_match(tag, name, &found)) names.insert(found);
  }
}

void replace_login(Call& call, const std::set<std::string>& password_inputs, Variables& variables) {
  const std::vector<NamedValue> values = named_values_in(call);
  std::vector<const NamedValue*> passwords;
  for (const NamedValue& each : values) {
    static const RE2 setting("[01]|true|false|on|off");
    if ((names_password(each.name) || password_inputs.contains(each.name)) &&
        !regex::full_match(each.value(), setting))
      passwords.push_back(&each);
  }
  const auto replace = [&](const NamedValue& each, std::string_view column) {
    if (each.field->is_free(each.at, each.size))
      each.field->replace(each.at, each.size, variables.column_for(column, each.value()));
  };
  bool has_user = false;
  for (const NamedValue& each : values) {
    const Place place = each.field->place;
    const bool is_beside_password = std::ranges::any_of(
        passwords, [&](const NamedValue* other) { return other->field->place == place; });
    // A submit button may be named login, and say so.
    const bool is_button = has(snake_case(each.value()), "log_in") || has(each.value(), " ") ||
                           http::equals_ignoring_case(each.value(), "login");
    const bool is_user = names_user(each.name) || (each.name == "name" && !has_user);
    if (place != Place::kBasicAuth && (!is_beside_password || is_button)) continue;
    if (is_user) replace(each, has_user && has(each.value(), "@") ? "email" : "username");
    has_user = has_user || is_user;
  }
  for (const NamedValue* each : passwords) {
    replace(*each, "password");
    call.sends_password = call.sends_password || each->field->place != Place::kBasicAuth;
  }
}

/// A password such as "admin" is also an ordinary word, which has to stay in /admin.
void replace_repeats(Field& field, const Variables::Column& column) {
  const std::string& value = column.recorded;
  const bool is_unusual =
      value.size() >= 8 && !std::ranges::all_of(value, is_letter) && !is_number(value);
  const bool is_name = column.name.starts_with("username");
  if (field.value == value && is_name && names_user(subject_of(field.name)))
    field.replace(0, value.size(), column.name);
  for (std::size_t at = 0; is_unusual && (at = field.value.find(value, at)) != std::string::npos;
       at += value.size())
    field.replace(at, value.size(), column.name);
}

bool may_keep_login(const std::string& cookie) {
  static const RE2 words("sess|auth|logged|login|remember|jwt|identity|(?:^|_)sid$");
  return suggests_secret(cookie) || regex::partial_match(snake_case(cookie), words);
}

/// Cookies that no recorded reply sets. With no login, they are what kept the user logged in.
void replace_old_cookies(Journey& journey, Variables& variables, Notes& notes) {
  const bool logs_in = std::ranges::any_of(journey.calls, &Call::sends_password);
  std::set<std::string> set_by_site;
  for (const Call& call : journey.calls) {
    for (const Header& cookie : cookies_set_by(call.entry)) set_by_site.insert(cookie.name);
  }
  for (Call& call : journey.calls) {
    Field header{Place::kHeader, "Cookie", ""};
    for (const auto& [name, value] : cookies_sent_by(call.entry)) {
      if (set_by_site.contains(name) || call.entry.kind == Kind::kAsset || value.empty()) continue;
      if (logs_in || !may_keep_login(name) || !http::is_token(name)) {
        notes.list_once("Left out cookies that no recorded reply sets", scrubbed(name, {}));
        continue;
      }
      header.value += (header.value.empty() ? "" : "; ") + name + "=";
      header.replace(header.value.size(), value.size(), variables.column_for(name, value));
      header.value += value;
      notes.list_once("The recording has no login, so each user needs these cookies",
                      scrubbed(name, {}), "Or record again, from before the login.");
    }
    if (!header.value.empty()) call.fields.push_back(std::move(header));
  }
}

}  // namespace

void replace_credentials(Journey& journey, Variables& variables, Notes& notes) {
  std::set<std::string> password_inputs;
  for (Call& call : journey.calls) {
    if (call.entry.kind != Kind::kAsset) replace_login(call, password_inputs, variables);
    add_password_inputs(call.entry.reply_body, password_inputs);
  }
  replace_old_cookies(journey, variables, notes);
  for (Call& call : journey.calls) {
    for (Field& field : call.fields) {
      for (const Variables::Column& column : variables.columns) replace_repeats(field, column);
    }
  }
}

}  // namespace loadline::web::importing
