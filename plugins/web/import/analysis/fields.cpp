// The values in a request's URL, headers and body.

#include <algorithm>
#include <set>
#include <utility>

#include "http/syntax.hpp"
#include "import/analysis/analysis.hpp"
#include "import/encodings.hpp"
#include "loadline/sdk/text.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"

namespace loadline::web::importing {
namespace {

/// `lead` stands before the first.
void add_pairs(std::string_view text, std::string lead, Place place, std::vector<Field>& fields) {
  for (bool has_more = true; has_more;) {
    has_more = has(text, "&");
    const std::string_view pair = sdk::take_field(text, '&');
    const std::string_view label = pair.substr(0, pair.find('=') + 1);  // empty with no =
    const std::string_view value = pair.substr(label.size());
    fields.push_back({place, form_decoded(label.substr(0, label.size() - 1)), form_decoded(value),
                      std::exchange(lead, "&").append(label), std::string(value)});
  }
}

void add_target(Call& call) {
  const std::size_t question = call.target.find('?');
  std::string_view path = std::string_view(call.target).substr(0, question).substr(1);
  std::string before;
  for (bool has_more = true; has_more;) {
    has_more = has(path, "/");
    const std::string part(sdk::take_field(path, '/'));
    call.fields.push_back({Place::kPath, before, http::percent_decoded(part), "/", part});
    before = call.fields.back().value;
  }
  if (question != std::string::npos)
    add_pairs(std::string_view(call.target).substr(question + 1), "?", Place::kQuery, call.fields);
}

bool is_boilerplate(const std::string& name, const std::string& value, const Call& call,
                    const std::string& site) {
  static const RE2 names(
      "connection|keep-alive|proxy-.*|te|transfer-encoding|expect|upgrade.*|http2-settings|"
      "content-length|accept-(?:encoding|language|charset)|cache-control|pragma|priority|dnt|"
      "if-(?:none-match|modified-since|range)|sec-.*|purpose|alt-used|x-client-data|x-browser-.*|"
      "x-devtools-.*|postman-token|traceparent|tracestate|sentry-trace|baggage|cookie|referer");
  const bool is_whole_file = name == "range" && value == "bytes=0-";
  const bool is_own_host =
      name == "host" && has(lower_case(value), site.substr(site.find("//") + 2));
  return regex::full_match(name, names) || value.empty() || is_whole_file || is_own_host ||
         (name == "user-agent" && value.starts_with("Mozilla/")) ||
         (name == "accept" && (value == "*/*" || has(value, "application/xhtml+xml"))) ||
         (name == "origin" && value == site && !call.is_write());
}

/// Tells whether it is of a scheme that a spec has a key for.
bool add_authorization(std::string_view value, std::vector<Field>& fields) {
  const std::string scheme = lower_case(sdk::take_field(value, ' '));
  value = http::trimmed(value);
  if (scheme == "bearer" && !value.empty()) {
    fields.push_back({Place::kBearer, "token", std::string(value)});
    return true;
  }
  const std::optional<std::string> login = scheme == "basic" ? from_base64(value) : std::nullopt;
  if (!login) return false;
  std::string_view password = *login;
  fields.push_back({Place::kBasicAuth, "user", std::string(sdk::take_field(password, ':'))});
  fields.push_back({Place::kBasicAuth, "password", std::string(password)});
  return true;
}

void add_headers(Call& call, const std::string& site, Notes& notes) {
  std::map<std::string, std::size_t> places;
  for (const auto& [name, value] : call.entry.headers) {
    const std::string lower = lower_case(name);
    if (is_boilerplate(lower, value, call, site)) continue;
    if (!http::is_token(name) || !can_be_key(name) || !http::is_field_value(value)) {
      notes.list("Left out a header that is not valid in", label_of(call));
    } else if (const auto [place, is_new] = places.try_emplace(lower, call.fields.size());
               !is_new) {
      if (lower != "authorization") call.fields[place->second].value += ", " + value;
    } else if (lower != "authorization" || !add_authorization(value, call.fields)) {
      call.fields.push_back({Place::kHeader, name, value});
    }
  }
  // Servers refuse a form from an unknown page.
  if (call.is_write() && !places.contains("origin") &&
      call.entry.header("Referer").starts_with(site))
    call.fields.push_back({Place::kHeader, "Referer", site + "/"});
}

/// Whether a spec's `json` would send the same values.
bool fits_a_spec(const JsonDocument& json, JsonDocument::Id id, int depth) {
  constexpr int kDeepest = 24;
  constexpr std::size_t kMostValues = 2000;
  if (depth > kDeepest || json.size() > kMostValues) return false;
  std::set<std::string_view> keys;
  return std::ranges::all_of(json.children(id), [&](JsonDocument::Id child) {
    const bool is_named_well = json.kind(id) == JsonDocument::Kind::kArray ||
                               (can_be_key(json.key(child)) && keys.insert(json.key(child)).second);
    return is_named_well && is_text(json.scalar(child)) && fits_a_spec(json, child, depth + 1);
  });
}

void add_json(Call& call, const JsonDocument& json, JsonDocument::Id id, std::string_view name) {
  using Type = JsonDocument::Kind;
  if (json.kind(id) == Type::kString || json.kind(id) == Type::kNumber)
    call.fields.push_back({Place::kJson, std::string(name), std::string(json.scalar(id))});
  for (const JsonDocument::Id child : json.children(id)) {
    const std::string_view key = json.kind(id) == Type::kObject ? json.key(child) : name;
    // {"post": {"id": 7}} sends a post's id.
    add_json(call, json, child, key == "id" && !name.empty() ? std::string(name) + "_id" : key);
  }
}

/// Nothing if it is no multipart body, or is cut off.
std::vector<FormPart> parts_in(std::string_view body) {
  static const RE2 name(R"re((?i);\s*name="?([^";]*))re", RE2::Latin1);
  static const RE2 filename(R"re((?i);\s*filename="?([^"]*))re", RE2::Latin1);
  const std::string_view boundary = sdk::take_line(body);
  const std::string line_end = has(body.substr(0, body.find('\n') + 1), "\r") ? "\r\n" : "\n";
  const std::string divider = line_end + std::string(boundary);
  std::vector<FormPart> parts;
  while (boundary.starts_with("--") && has(body, divider)) {
    const std::string_view part = body.substr(0, body.find(divider));
    const std::size_t head_size = std::min(part.find(line_end + line_end), part.size());
    const std::string head = std::string(part.substr(0, head_size)) + line_end;
    const std::string_view disposition = http::field_value(head, "Content-Disposition");
    FormPart& found = parts.emplace_back();
    found.text = part.substr(std::min(head_size + 2 * line_end.size(), part.size()));
    found.type = http::field_value(head, "Content-Type");
    if (!regex::partial_match(disposition, name, &found.name)) break;
    if (std::string text; regex::partial_match(disposition, filename, &text)) found.filename = text;
    body.remove_prefix(part.size() + divider.size());
    if (sdk::take_line(body).starts_with("--")) return parts;
  }
  return {};
}

void add_body(Call& call) {
  static const RE2 pairs(R"([^\s={<"]+=[^\r\n]*)", RE2::Latin1);
  Entry& entry = call.entry;
  const std::string type = lower_case(entry.header("Content-Type"));
  if (entry.body && has(type, "multipart/form-data")) entry.parts = parts_in(*entry.body);
  for (const FormPart& part : entry.parts)
    call.fields.push_back({Place::kPart, part.name, part.text});
  if (!entry.parts.empty() || !entry.body || entry.body->empty()) return;
  std::optional<JsonDocument> json = JsonDocument::parse(*entry.body);
  if (json && !json->children(0).empty() && fits_a_spec(*json, 0, 0)) {
    add_json(call, *json, 0, "");
    call.json = std::move(json);
  } else if (has(type, "urlencoded") && regex::full_match(*entry.body, pairs)) {
    add_pairs(*entry.body, "", Place::kForm, call.fields);
  } else {
    call.fields.push_back({Place::kBody, "", std::move(*entry.body)});
  }
}

}  // namespace

void read_fields(Call& call, const std::string& site, Notes& notes) {
  add_target(call);
  add_headers(call, site, notes);
  if (call.entry.method != "HEAD") add_body(call);
  call.entry.body.reset();
  if (call.entry.lacks_body) {
    notes.list("The recording lacks the body that was sent with", label_of(call),
               "Add it to the step, or export the recording with its content.");
  }
}

}  // namespace loadline::web::importing
