#include "import/readers/har_entry.hpp"

#include <charconv>
#include <cmath>
#include <ctime>
#include <nlohmann/json.hpp>

#include "http/reply.hpp"
#include "http/syntax.hpp"
#include "import/encodings.hpp"
#include "import/readers/json_repair.hpp"
#include "loadline/sdk/text.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"
#include "select/body_charset.hpp"

namespace loadline::web::importing {
namespace {

using HarJson = nlohmann::json;

/// Tools leave out what they like, or write null.
const HarJson& member(const HarJson& object, const char* key) {
  static const HarJson none;
  const auto found = object.find(key);
  return found != object.end() ? *found : none;
}

std::string_view text_at(const HarJson& object, const char* key) {
  const HarJson& value = member(object, key);
  return value.is_string() ? std::string_view(value.get_ref<const std::string&>()) : "";
}

/// -1 stands for none, as it does in the file.
double number_at(const HarJson& object, const char* key) {
  const HarJson& value = member(object, key);
  double number = value.is_number() ? value.get<double>() : -1;
  const std::string_view text = http::trimmed(text_at(object, key));
  std::from_chars(text.begin(), text.end(), number);
  return std::isnan(number) ? -1 : std::clamp(number, -1.0, 1e12);
}

std::string value_of_pair(const HarJson& pair) {
  const HarJson& value = member(pair, "value");
  return value.is_boolean() ? value.dump() : std::string(text_at(pair, "value"));
}

double seconds_since_1970(std::string_view text) {
  static const RE2 date(
      R"((\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d(?:\.\d{1,12})?)\s*(?:Z|([-+])(\d\d):?(\d\d)?)?)");
  std::tm time{};
  double seconds = 0;
  std::string sign;
  std::string hours;
  std::string minutes;
  if (!regex::full_match(text, date, &time.tm_year, &time.tm_mon, &time.tm_mday, &time.tm_hour,
                         &time.tm_min, &seconds, &sign, &hours, &minutes))
    return NAN;
  time.tm_year -= 1900;
  time.tm_mon -= 1;
  const auto offset = static_cast<double>(3600 * http::parse_count(hours).value_or(0) +
                                          60 * http::parse_count(minutes).value_or(0));
  return static_cast<double>(timegm(&time)) + seconds + (sign == "-" ? offset : -offset);
}

/// Some tools join repeated headers with line breaks. Pseudo-headers are no tokens, and go.
std::vector<Header> headers_of(const HarJson& message) {
  std::vector<Header> all;
  for (const HarJson& pair : member(message, "headers")) {
    const std::string name(text_at(pair, "name"));
    if (!http::is_token(name)) continue;
    const std::string values = value_of_pair(pair);
    for (std::string_view rest = values; !rest.empty();)
      all.push_back({name, std::string(http::trimmed(sdk::take_line(rest)))});
  }
  return all;
}

/// A browser that decoded one field has decoded them all.
bool are_percent_encoded(const HarJson& params) {
  static const RE2 encoded(R"((?:[\w.~*+!'()-]|%[[:xdigit:]]{2})*)");
  bool has_escape = false;
  for (const HarJson& pair : params) {
    const std::string text = std::string(text_at(pair, "name")) + value_of_pair(pair);
    if (!regex::full_match(text, encoded)) return false;
    has_escape = has_escape || has(text, "%");
  }
  return has_escape;
}

void read_params(const HarJson& params, bool is_multipart, Entry& entry) {
  const bool are_encoded = are_percent_encoded(params);
  std::string form;
  for (const HarJson& pair : params) {
    const std::string name(text_at(pair, "name"));
    const std::string value = value_of_pair(pair);
    if (!is_multipart) {
      form.append(form.empty() ? "" : "&")
          .append(are_encoded ? name : escaped(name, Context::kUrl));
      form.append("=").append(are_encoded ? value : escaped(value, Context::kUrl));
      continue;
    }
    FormPart& part = entry.parts.emplace_back(FormPart{
        name, value == "(binary)" ? "" : value, {}, std::string(text_at(pair, "contentType"))});
    if (member(pair, "fileName").is_string() || value == "(binary)")
      part.filename = text_at(pair, "fileName");
  }
  if (!is_multipart) entry.body = form;
}

void read_post_data(const HarJson& request, Entry& entry) {
  const HarJson& data = member(request, "postData");
  const std::string_view text = text_at(data, "text");
  const std::string type(text_at(data, "mimeType"));
  const HarJson& params = member(data, "params");
  if (text.ends_with(JsonRepair::kCutMark)) {
    entry.lacks_body = true;
  } else if (text_at(data, "encoding") == "base64" || text_at(data, "_encoding") == "base64") {
    entry.body = from_base64(text);
    entry.lacks_body = !entry.body;
  } else if (!text.empty()) {
    entry.body = text;
  } else if (params.is_array() && !params.empty()) {
    read_params(params, has(lower_case(type), "multipart"), entry);
    entry.suggest_header("Content-Type", type.empty() ? "application/x-www-form-urlencoded" : type);
  } else {
    entry.lacks_body = number_at(request, "bodySize") > 0 ||
                       http::parse_count(entry.header("Content-Length")).value_or(0) > 0;
  }
  if (entry.body && !type.empty()) entry.suggest_header("Content-Type", type);
}

/// `resource` is the browser's own word, if it gives one.
Kind kind_of(const Entry& entry, const std::string& resource, const std::string& type) {
  static const RE2 resources("stylesheet|script|image|font|media|manifest");
  static const RE2 types("^(?:image|font|audio|video)/|css|javascript|ecmascript|font|wasm");
  if (resource == "websocket" || entry.status == 101) return Kind::kSocket;
  if (resource == "eventsource" || has(type, "event-stream")) return Kind::kEvents;
  if (resource == "document") return Kind::kPage;
  if (const Kind kind = kind_by_request(entry); kind != Kind::kCall) return kind;
  if (resource == "xhr" || resource == "fetch" || entry.header("Sec-Fetch-Dest") == "empty" ||
      !entry.header("X-Requested-With").empty())
    return Kind::kCall;
  if (entry.method == "GET" &&
      (regex::full_match(resource, resources) || regex::partial_match(type, types)))
    return Kind::kAsset;
  return resource.empty() && has(type, "html") ? Kind::kPage : Kind::kCall;
}

/// A proxy may have stored the body as it came, and a browser keeps the header of a decoded one.
std::string decompressed(std::string body, std::string_view coding) {
  constexpr std::uint64_t kLargest = std::uint64_t{16} << 20U;
  if (body.starts_with("\x1F\x8B") && coding.empty()) coding = "gzip";
  if (coding.empty() || is_text(body)) return body;
  http::Reply reply;
  reply.begin({.body_to_keep = kLargest, .max_body = kLargest, .decodes = true});
  reply.head = "Content-Encoding: " + std::string(coding) + "\r\n";
  reply.read_fields();
  const bool is_decoded = reply.add_body(body) == http::Fault::kNone && !reply.body.empty();
  return is_decoded ? std::move(reply.body) : std::move(body);
}

void read_reply_body(const HarJson& content, const std::string& type, Entry& entry, Notes& notes) {
  constexpr std::size_t kLargestScript = 32'768;  // one that the server writes for each user
  static const RE2 binary(R"(^(?:image|font|audio|video)/|zip|pdf|wasm|css)");
  const std::string_view text = text_at(content, "text");
  const bool is_small_script = has(type, "script") && text.size() <= kLargestScript;
  if (regex::partial_match(type, binary) || (entry.kind == Kind::kAsset && !is_small_script))
    return;
  if (text.ends_with(JsonRepair::kCutMark)) {
    notes.add("Replies of over 16 MiB were not searched for values to carry over.");
    return;
  }
  entry.lacks_reply = text.empty() && entry.method != "HEAD" &&
                      (entry.status == 304 || number_at(content, "size") > 0);
  std::string body =
      text_at(content, "encoding") == "base64" ? from_base64(text).value_or("") : std::string(text);
  body = decompressed(std::move(body), entry.reply_header("Content-Encoding"));
  const std::string_view label = entry.reply_header("Content-Type");
  const BodyCharset found = charset_of_body(label.empty() ? type : label, body);
  entry.reply_charset = for_sending(found.charset);
  // Unless it is in base64, the browser has converted it.
  if (text_at(content, "encoding") == "base64" && found.charset != &utf8_charset())
    body = text_from(std::string_view(body).substr(found.mark_size), *found.charset).value_or("");
  if (!has(std::string_view(body).substr(0, 1024), {"\0", 1})) entry.reply_body = std::move(body);
}

Skipped reason_to_skip(const HarJson& recorded, const Entry& entry) {
  const HarJson& response = member(recorded, "response");
  const HarJson& cache = member(recorded, "_fromCache");
  const bool is_cached = cache == true || cache.is_string() ||
                         has(text_at(recorded, "_fetchType"), "Cache") ||
                         member(response, "_fromDiskCache") == true;
  if (is_cached && entry.status != 304) return Skipped::kCached;
  return entry.status < 200 || entry.status > 599 ? Skipped::kUnanswered : Skipped::kNo;
}

}  // namespace

Entry read_har_entry(const HarJson& recorded, Notes& notes) {
  const HarJson& request = member(recorded, "request");
  const HarJson& response = member(recorded, "response");
  const HarJson& content = member(response, "content");
  Entry entry{.start = seconds_since_1970(text_at(recorded, "startedDateTime")),
              .method = std::string(http::trimmed(text_at(request, "method"))),
              .url = std::string(text_at(request, "url")),
              .headers = headers_of(request)};
  for (char& letter : entry.method)
    letter = is_letter(letter) ? static_cast<char>(letter & ~32) : letter;
  if (entry.url.starts_with("data:")) entry.url = "data:";
  entry.end = entry.start + std::max(number_at(recorded, "time"), 0.0) / 1000;
  read_post_data(request, entry);

  entry.status = static_cast<int>(std::min(number_at(response, "status"), 1000.0));
  for (const auto& [name, value] : headers_of(response))
    entry.reply_head.append(name).append(": ").append(value).append("\r\n");
  const std::string_view redirect = text_at(response, "redirectURL");
  if (!redirect.empty() && entry.reply_header("Location").empty() && http::is_field_value(redirect))
    entry.reply_head.append("Location: ").append(redirect).append("\r\n");
  std::string type = lower_case(text_at(content, "mimeType"));
  if (!has(type, "/")) type = lower_case(entry.reply_header("Content-Type"));
  entry.kind = kind_of(entry, lower_case(text_at(recorded, "_resourceType")), type);
  entry.skipped = reason_to_skip(recorded, entry);
  if (entry.skipped == Skipped::kNo) read_reply_body(content, type, entry, notes);
  return entry;
}

}  // namespace loadline::web::importing
