#include "script/request_reader.hpp"

#include <fmt/format.h>

#include <array>

#include "http/client.hpp"
#include "http/syntax.hpp"
#include "script/query_reader.hpp"
#include "script/secrets.hpp"

namespace loadline::web {
namespace {

constexpr std::array kMethodKeys{"get", "post", "put", "patch", "delete", "head", "options"};

std::optional<sdk::Option> find_header(const sdk::Option& headers, std::string_view name) {
  for (const sdk::Option& header : headers.entries()) {
    if (http::equals_ignoring_case(header.key(), name)) return header;
  }
  return std::nullopt;
}

Context context_for_type(const std::string& content_type) {
  const auto names = [&](const char* word) { return content_type.find(word) != std::string::npos; };
  if (names("json")) return Context::kJson;
  if (names("urlencoded")) return Context::kUrl;
  return names("xml") || names("html") ? Context::kHtml : Context::kText;
}

std::string read_method(const sdk::Option& step, std::string fallback) {
  std::string method = step["method"] ? step["method"].text() : std::move(fallback);
  for (char& letter : method)
    letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  if (!http::is_token(method)) step["method"].reject("this is no method. Write one such as PURGE.");
  return method;
}

}  // namespace

Effects take_uses(TemplateReader& templates) {
  return {.needs = std::exchange(templates.uses, {})};
}

void read_name(const sdk::Option& step, std::string fallback, TimedStep& timed) {
  timed.is_named = static_cast<bool>(step["name"]);
  timed.name = timed.is_named ? step["name"].text() : std::move(fallback);
  if (timed.name.empty() || !http::is_field_value(timed.name))
    (timed.is_named ? step["name"] : step)
        .reject("this is no name. Write a few words on one line.");
  timed.label += " (" + timed.name + ")";
}

std::vector<Extraction> read_extractions(const sdk::Option& step, Names& names, Effects& effects) {
  const sdk::Option extract = step["extract"];
  if (extract && !extract.is_map()) extract.reject("expected variables, as in {id: {json: /id}}.");
  std::vector<Extraction> extractions;
  for (const sdk::Option& entry : extract.entries())
    effects.gives.insert(extractions.emplace_back(entry, names).slot());
  return extractions;
}

RequestReader::RequestReader(const sdk::Option& options, TemplateReader& templates)
    : options_(options),
      templates_(templates),
      credentials_(read_credentials(options)),
      credential_uses_(take_uses(templates_).needs) {
  plain_.label = "an asset";
  plain_.method = "GET";
  read_headers(options, {}, plain_);
  take_uses(templates_);
}

std::vector<const char*> RequestReader::keys() {
  std::vector<const char*> keys(kMethodKeys.begin(), kMethodKeys.end());
  keys.insert(keys.end(),
              {"method", "url", "submit", "button", "name", "query", "headers", "basic_auth",
               "bearer_token", "form", "json", "body", "body_file", "multipart", "follow_redirects",
               "expect", "extract", "on_status", "assets"});
  return keys;
}

Effects RequestReader::read_sending(const sdk::Option& step, Request& request) {
  if (step["submit"]) {
    read_submission(step, request);
    read_headers(step, {}, request);
  } else {
    read_target(step, request);
    read_headers(step, {{"Content-Type", read_body(step, request)}}, request);
  }
  Effects effects = take_uses(templates_);
  effects.sends = effects.may_send = true;
  effects.submits = request.submission != nullptr;
  if (effects.submits) effects.needs_page = step["submit"];
  return effects;
}

Effects RequestReader::read_opening(const sdk::Option& step, const sdk::Option& target,
                                    Request& request) {
  request.method = target.key();
  read_path(step, target, request);
  request.method = read_method(step, step["form"] || step["json"] || step["body"] ? "POST" : "GET");
  Defaults defaults{{"Content-Type", read_body(step, request)}, {"Cache-Control", "no-cache"}};
  if (target.key() == "events") defaults.emplace_back("Accept", "text/event-stream");
  read_headers(step, defaults, request);
  request.follows_redirects = options_["follow_redirects"].flag();
  Effects effects = take_uses(templates_);
  effects.sends = effects.may_send = true;
  return effects;
}

void RequestReader::read_target(const sdk::Option& step, Request& request) {
  std::vector<sdk::Option> targets;
  for (const char* key : kMethodKeys) {
    if (step[key]) targets.push_back(step[key]);
  }
  if (step["url"]) targets.push_back(step["url"]);
  if (targets.size() != 1 || static_cast<bool>(step["method"]) != static_cast<bool>(step["url"])) {
    step.reject(
        "a request has one method and path. Write {get: /path}, or {method: PURGE, url: /path}.");
  }
  if (step["button"]) step["button"].reject("this belongs to `submit`. Remove it.");
  request.method = read_method(step, targets.front().key());
  read_path(step, targets.front(), request);
}

void RequestReader::read_path(const sdk::Option& step, const sdk::Option& target,
                              Request& request) {
  request.url = templates_.read_url(target);
  const std::string text = target.text();
  read_name(step,
            fmt::format("{} {:.60}", request.method, scrubbed(text.substr(0, text.find('?')), {})),
            request);
  if (text.find('#') != std::string::npos)
    target.reject("what follows # is never sent. Remove it, or write %23.");
  if (step["query"]) templates_.read_fields(step["query"], request.query);
}

void RequestReader::read_submission(const sdk::Option& step, Request& request) {
  step.allow_keys({"submit", "button", "form", "name", "headers", "basic_auth", "bearer_token",
                   "follow_redirects", "expect", "extract", "on_status", "assets"});
  Submission submission{read_selector(step["submit"])};
  if (step["button"]) submission.button = read_selector(step["button"]);
  const sdk::Option fields = step["form"];
  if (fields && !fields.is_map())
    fields.reject("expected names with values, as in {name: \"{{username}}\"}.");
  for (const sdk::Option& field : fields.entries()) {
    submission.fields.push_back({field.key(), {}});
    for (const sdk::Option& value : field.as_list())
      submission.fields.back().values.push_back(read_part(field.key(), value, templates_, files_));
  }
  if (fields) {
    for (const std::string& name : fields.null_keys()) submission.fields.push_back({name, {}});
  }
  read_name(step, fmt::format("submit {:.60}", submission.form.text()), request);
  request.submission = std::make_shared<Submission>(std::move(submission));
}

std::string RequestReader::read_body(const sdk::Option& step, Request& request) {
  const auto is_body = [&](const char* key) { return static_cast<bool>(step[key]); };
  const auto bodies =
      std::ranges::count_if(std::array{"form", "json", "body", "body_file", "multipart"}, is_body);
  if (bodies > (request.method == "HEAD" ? 0 : 1)) {
    step.reject(
        "a request has at most one of form, json, body, body_file and multipart, and HEAD has "
        "none. Remove one.");
  }
  if (bodies == 0 && request.method != "POST" && request.method != "PUT" &&
      request.method != "PATCH")
    return "";
  if (step["body_file"]) {
    request.upload = Upload{.file = files_.open(step["body_file"])};
    return "application/octet-stream";
  }
  if (step["multipart"]) {
    if (const auto type = find_header(step["headers"], "Content-Type"))
      type->reject("a multipart body sets this itself, with its boundary. Remove it.");
    request.upload = Upload{.parts = read_parts(step["multipart"], templates_, files_)};
    return "";
  }
  Template& body = request.body.emplace();
  std::optional<sdk::Option> header = find_header(step["headers"], "Content-Type");
  if (!header) header = find_header(options_["headers"], "Content-Type");
  const std::string type = header ? lower_case(header->text()) : "";
  if (step["form"]) {
    templates_.read_fields(step["form"], body);
    body.recode(Template::Recoding::kFields, charset_in(type));
    return "application/x-www-form-urlencoded";
  }
  if (step["json"]) {
    templates_.read_json(step["json"], body);
    return "application/json";
  }
  if (step["body"]) body = templates_.read(step["body"], context_for_type(type));
  if (charset_in(type) != nullptr || type_has(type, "urlencoded") || type_has(type, "octet-stream"))
    body.recode(Template::Recoding::kValues, charset_in(type));
  return step["body"] && step["body"].bytes().is_binary ? "application/octet-stream" : "text/plain";
}

void RequestReader::read_headers(const sdk::Option& step, Defaults defaults, Request& request) {
  std::set<std::string> given;
  if (request.submission || (request.upload && !request.upload->file)) given.insert("content-type");
  // The most particular source of an Authorization header is the only one.
  if (&request != &plain_) request.credentials = read_credentials(step);
  if (request.credentials) {
    if (const std::optional<sdk::Option> own = find_header(step["headers"], "Authorization"))
      own->reject("the request has credentials already. Remove one of the two.");
    given.insert("authorization");
  }
  for (const sdk::Option& headers : {step["headers"], options_["headers"]}) {
    if (headers && !headers.is_map())
      headers.reject("expected names with values, as in {Accept: text/html}.");
    const bool had_cookie = given.contains("cookie");
    for (const sdk::Option& header : headers.entries()) {
      const std::string name = lower_case(header.key());
      if (given.insert(name).second || (name == "cookie" && !had_cookie))
        add_header(header, request);
    }
  }
  request.is_cookie_of_step = &request != &plain_ && find_header(step["headers"], "Cookie");
  request.has_host = given.contains("host");
  if (!given.contains("authorization")) request.credentials = credentials_;
  add_default_headers(std::move(defaults), given, request);
}

void RequestReader::add_default_headers(Defaults defaults, const std::set<std::string>& given,
                                        Request& request) const {
  const bool has_accept = std::ranges::count(defaults, "Accept", &Defaults::value_type::first) > 0;
  defaults.insert(defaults.begin(),
                  {{"User-Agent", "Loadline"},
                   {"Accept", has_accept ? "" : "*/*"},
                   {"Accept-Encoding",
                    std::string(options_["compression"].flag() ? http::kAcceptedCodings : "")}});
  for (const auto& [name, value] : defaults) {
    if (value.empty() || given.contains(lower_case(name))) continue;
    if (request.headers.empty() || !request.headers.back().parts().empty())
      request.headers.emplace_back();
    request.headers.back().add_text(fmt::format("{}: {}\r\n", name, value));
  }
}

void RequestReader::add_header(const sdk::Option& header, Request& request) {
  const std::string name = lower_case(header.key());
  if (!http::is_token(name) || !http::is_field_value(header.bytes().value))
    header.reject("this is no header. Write a plain name, and a value on one line.");
  if (name == "content-length") header.reject("this follows from the body. Remove it.");
  if (name == "cookie") {
    if (request.cookie) request.cookie->add_text("; ");
    templates_.read(header, Context::kText, Context::kHeader,
                    request.cookie ? *request.cookie : request.cookie.emplace());
    return;
  }
  if (http::trimmed(header.text()).empty()) return;
  if (name == "transfer-encoding")
    request.is_chunked = lower_case(header.text()).ends_with("chunked");
  if (name == "connection")
    request.closes_connection = http::lists_token(name + ":" + header.text(), name, "close");
  Template& line = request.headers.emplace_back();
  line.recode(Template::Recoding::kValues);
  line.add_text(header.key() + ": ");
  templates_.read(header, Context::kText, Context::kHeader, line);
  line.add_text("\r\n");
}

std::optional<Credentials> RequestReader::read_credentials(const sdk::Option& holder) {
  const sdk::Option login = holder["basic_auth"];
  const sdk::Option token = holder["bearer_token"];
  if (login && token) token.reject("a request has one kind of credentials. Remove one.");
  if (!login && !token) return std::nullopt;
  Credentials credentials{.is_basic = static_cast<bool>(login), .text = {}};
  if (token) {
    templates_.read(token, Context::kHeader, Context::kHeader, credentials.text);
  } else if (login.is_map()) {
    login.allow_keys({"user", "password"});
    const sdk::Option user = login.require("user");
    if (user.text().find(':') != std::string::npos)
      user.reject("the name in basic authentication cannot hold a colon. Remove it.");
    templates_.read(user, Context::kText, Context::kText, credentials.text);
    credentials.text.add_text(":");
    if (login["password"])
      templates_.read(login["password"], Context::kText, Context::kText, credentials.text);
  } else {
    login.mark_secret(true);
    credentials.text = templates_.read(login);
  }
  return credentials;
}

Effects RequestReader::read_handling(const sdk::Option& step, Request& request) {
  request.follows_redirects =
      (step["follow_redirects"] ? step : options_)["follow_redirects"].flag();
  request.expectation = Expectation(step["expect"], templates_);
  Effects effects = take_uses(templates_);
  request.extractions = read_extractions(step, templates_.names, effects);
  const sdk::Option assets = step["assets"];
  request.finds_assets = assets && !assets.is_list() && assets.flag();
  for (const sdk::Option& asset : assets.entries())
    request.assets.push_back(templates_.read_url(asset));
  effects.append(take_uses(templates_));
  request.reads_body = request.expectation.reads_body() || request.finds_assets ||
                       std::ranges::any_of(request.extractions, &Extraction::reads_body);
  if (request.reads_body && request.method == "HEAD")
    step.reject("a reply to HEAD has no body to look at. Use get, or check its headers.");
  return effects;
}

}  // namespace loadline::web
