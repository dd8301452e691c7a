#include "script/step_reader.hpp"

#include <fmt/format.h>

#include <array>

#include <cstring>
#include <filesystem>
#include <fstream>
#include "http/client.hpp"
#include "http/syntax.hpp"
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

std::string read_body_file(const sdk::Option& option) {
  constexpr std::uintmax_t kLargestFile = std::uintmax_t{64} << 20U;
  const std::string path = option.path();
  std::ifstream file(path, std::ios::binary);
  if (!file || std::filesystem::is_directory(path))
    option.reject(fmt::format("{} cannot be read: {}. Name a file.", path,
                              file ? "it is a folder" : std::strerror(errno)));
  std::string bytes;
  for (std::array<char, 65536> piece{}; file.read(piece.data(), piece.size()).gcount() > 0;) {
    bytes.append(piece.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.size() > kLargestFile) option.reject("this file is over 64 MiB. Name a smaller one.");
  }
  return bytes;
}

}  // namespace

void Effects::append(const Effects& later) {
  std::ranges::copy_if(later.needs, std::back_inserter(needs),
                       [&](const TemplateReader::Use& use) { return !gives.contains(use.slot); });
  gives.insert(later.gives.begin(), later.gives.end());
  starts_session = starts_session || later.starts_session;
  sends = sends || later.sends;
}

StepReader::StepReader(const sdk::Option& options, Names& names, std::vector<std::string> columns)
    : options_(options), templates_(names), columns_(std::move(columns)) {
  plain_.label = "an asset";
  plain_.method = "GET";
  read_headers(options["headers"], "", plain_);
  take_uses();
}

Effects StepReader::take_uses() { return {.needs = std::exchange(templates_.uses, {})}; }

Script StepReader::read(const sdk::Option& steps, const std::string& prefix) {
  Script script;
  int number = 0;
  for (const sdk::Option& step : steps.as_list()) {
    read_step(step, prefix + std::to_string(++number), script);
  }
  return script;
}

void StepReader::read_step(const sdk::Option& step, const std::string& label, Script& script) {
  if (step.is_text() && step.text() == "new_session") {
    script.steps.emplace_back().action = NewSession();
    script.effects.starts_session = true;
    return;
  }
  if (!step.is_map())
    step.reject("this is no step. Write one such as {get: /path}, or new_session.");
  for (const char* alone : {"set", "pick_user", "parallel"}) {
    if (step[alone]) step.allow_keys({alone});
  }
  if (const sdk::Option values = step["set"]) {
    if (!values.is_map())
      values.reject("expected names with values, as in {name: \"u{{unique}}\"}.");
    for (const sdk::Option& value : values.entries()) {
      const Assignment assignment = templates_.read_assignment(value);
      Effects effects = take_uses();
      effects.gives = {assignment.slot};
      script.effects.append(effects);
      script.steps.push_back({assignment});
    }
  } else if (step["pick_user"]) {
    script.steps.push_back({read_pick(step["pick_user"], script.effects)});
  } else if (step["parallel"]) {
    script.steps.push_back({read_parallel(step["parallel"], label, script.effects)});
  } else {
    script.steps.push_back({read_request(step, label, script.effects)});
  }
}

Parallel StepReader::read_parallel(const sdk::Option& list, const std::string& label,
                                   Effects& effects) {
  has_parallel_requests_ = true;
  Parallel parallel;
  Effects all;
  for (const sdk::Option& step : list.as_list()) {
    // Each may use only what was set before any of them started.
    Effects own;
    parallel.requests.push_back(
        read_request(step, fmt::format("{}.{}", label, parallel.requests.size() + 1), own));
    own.gives.merge(all.gives);
    own.needs.insert(own.needs.end(), all.needs.begin(), all.needs.end());
    all = std::move(own);
  }
  if (parallel.requests.empty()) list.reject("expected requests, as in [{get: /a}, {get: /b}].");
  effects.append(all);
  return parallel;
}

PickUser StepReader::read_pick(const sdk::Option& option, Effects& effects) {
  if (columns_.empty()) option.reject("there are no users to pick from. Add workload.users.");
  picks_users_ = true;
  if (option.is_map()) option.allow_keys({"as", "among", "order"});
  const std::string prefix = (option.is_map() ? option.require("as") : option).text() + ".";
  PickUser pick{.number = templates_.names.define(prefix + "user_number", option)};
  for (const std::string& column : columns_) {
    pick.slots.push_back(templates_.names.define(prefix + column, option));
    templates_.names[pick.slots.back()].is_secret =
        templates_.names[templates_.names.slot_of(column)].is_secret;
  }
  pick.among_clients = option["among"] && option["among"].choice({"all", "clients"}) == 1;
  if (option["order"] && option["order"].choice({"random", "in_turn"}) == 1) pick.turn = turns_++;
  effects.gives.insert(pick.slots.begin(), pick.slots.end());
  effects.gives.insert(pick.number);
  return pick;
}

Request StepReader::read_request(const sdk::Option& step, const std::string& label,
                                 Effects& effects) {
  std::vector<const char*> keys(kMethodKeys.begin(), kMethodKeys.end());
  keys.insert(keys.end(), {"method", "url", "name", "query", "headers", "form", "json", "body",
                           "body_file", "follow_redirects", "expect", "extract", "on_status",
                           "assets", "set", "pick_user", "parallel"});
  step.allow_keys(keys);  // the last three are there for the hint; they make steps of their own
  Request request{.label = label};
  read_target(step, request);
  read_headers(step["headers"], read_body(step, request), request);
  Effects own = take_uses();
  own.sends = true;
  effects.append(own);

  Effects handled = read_handling(step, request);
  const sdk::Option branches = step["on_status"];
  if (branches && !branches.is_map())
    branches.reject("expected statuses with steps, as in {401: [...]}.");
  for (const sdk::Option& branch : branches.entries()) {
    Script script = read(branch, fmt::format("{}/{}/", label, branch.key()));
    request.branches.push_back({{}, std::move(script.steps)});
    request.branches.back().statuses.add(branch.key(), branch);
    std::erase_if(handled.gives, [&](Slot slot) { return !script.effects.gives.contains(slot); });
    handled.needs.insert(handled.needs.end(), script.effects.needs.begin(),
                         script.effects.needs.end());
    handled.starts_session = handled.starts_session || script.effects.starts_session;
  }
  effects.append(handled);
  return request;
}

void StepReader::read_target(const sdk::Option& step, Request& request) {
  std::vector<sdk::Option> targets;
  for (const char* key : kMethodKeys) {
    if (step[key]) targets.push_back(step[key]);
  }
  if (step["url"]) targets.push_back(step["url"]);
  if (targets.size() != 1 || static_cast<bool>(step["method"]) != static_cast<bool>(step["url"])) {
    step.reject(
        "a request has one method and path. Write {get: /path}, or {method: PURGE, url: /path}.");
  }
  const sdk::Option& target = targets.front();
  request.method = step["method"] ? step["method"].text() : target.key();
  for (char& letter : request.method)
    letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  if (!http::is_token(request.method))
    step["method"].reject("this is no method. Write one such as PURGE.");
  request.url = templates_.read_url(target);
  const std::string text = target.text();
  request.is_named = static_cast<bool>(step["name"]);
  request.name = request.is_named ? step["name"].text()
                                  : fmt::format("{} {:.60}", request.method,
                                                scrubbed(text.substr(0, text.find('?')), {}));
  if (request.name.empty() || !http::is_field_value(request.name))
    step["name"].reject("this is no name. Write a few words on one line.");
  request.label += " (" + request.name + ")";
  if (text.find('#') != std::string::npos)
    target.reject("what follows # is never sent. Remove it, or write %23.");
  if (step["query"]) templates_.read_fields(step["query"], request.query);
}

std::string StepReader::read_body(const sdk::Option& step, Request& request) {
  const auto is_body = [&](const char* key) { return static_cast<bool>(step[key]); };
  const auto bodies =
      std::ranges::count_if(std::array{"form", "json", "body", "body_file"}, is_body);
  if (bodies > (request.method == "HEAD" ? 0 : 1)) {
    step.reject(
        "a request has at most one of form, json, body and body_file, and HEAD has none. Remove "
        "one.");
  }
  if (bodies == 0 && request.method != "POST" && request.method != "PUT" &&
      request.method != "PATCH")
    return "";
  Template& body = request.body.emplace();
  if (step["form"]) {
    templates_.read_fields(step["form"], body);
    return "application/x-www-form-urlencoded";
  }
  if (step["json"]) {
    templates_.read_json(step["json"], body);
    return "application/json";
  }
  if (step["body_file"]) {
    body.add_text(read_body_file(step["body_file"]));
    return "application/octet-stream";
  }
  std::optional<sdk::Option> type = find_header(step["headers"], "Content-Type");
  if (!type) type = find_header(options_["headers"], "Content-Type");
  if (step["body"])
    body = templates_.read(step["body"], context_for_type(type ? lower_case(type->text()) : ""));
  return step["body"] && step["body"].bytes().is_binary ? "application/octet-stream" : "text/plain";
}

void StepReader::read_headers(const sdk::Option& own, const std::string& content_type,
                              Request& request) {
  std::set<std::string> given;
  for (const sdk::Option& headers : {own, options_["headers"]}) {
    if (headers && !headers.is_map())
      headers.reject("expected names with values, as in {Accept: text/html}.");
    for (const sdk::Option& header : headers.entries()) {
      if (!given.insert(lower_case(header.key())).second) continue;
      if (!http::is_token(header.key()) || !http::is_field_value(header.bytes().value)) {
        header.reject("this is no header. Write a plain name, and a value on one line.");
      }
      if (http::equals_ignoring_case(header.key(), "Content-Length")) {
        header.reject("this follows from the body. Remove it.");
      }
      add_header(header, request);
    }
  }
  request.has_host = given.contains("host");
  request.has_authorization = given.contains("authorization");
  for (const auto& [name, value] : std::to_array<std::pair<std::string_view, std::string_view>>(
           {{"User-Agent", "Loadline"},
            {"Accept", "*/*"},
            {"Accept-Encoding", options_["compression"].flag() ? http::kAcceptedCodings : ""},
            {"Content-Type", content_type}})) {
    if (value.empty() || given.contains(lower_case(name))) continue;
    if (request.headers.empty() || !request.headers.back().parts().empty())
      request.headers.emplace_back();
    request.headers.back().add_text(fmt::format("{}: {}\r\n", name, value));
  }
}

void StepReader::add_header(const sdk::Option& header, Request& request) {
  const std::string name = lower_case(header.key());
  if (name == "cookie") {
    templates_.read(header, Context::kText, Context::kHeader, request.cookie.emplace());
    return;
  }
  if (http::trimmed(header.text()).empty()) return;
  if (name == "transfer-encoding")
    request.is_chunked = lower_case(header.text()).ends_with("chunked");
  Template& line = request.headers.emplace_back();
  line.add_text(header.key() + ": ");
  templates_.read(header, Context::kText, Context::kHeader, line);
  line.add_text("\r\n");
}

Effects StepReader::read_handling(const sdk::Option& step, Request& request) {
  request.follows_redirects =
      (step["follow_redirects"] ? step : options_)["follow_redirects"].flag();
  request.expectation = Expectation(step["expect"], templates_);
  request.reads_body = request.expectation.reads_body();
  Effects effects = take_uses();
  const sdk::Option extract = step["extract"];
  if (extract && !extract.is_map()) extract.reject("expected variables, as in {id: {json: /id}}.");
  for (const sdk::Option& entry : extract.entries()) {
    const Extraction& extraction = request.extractions.emplace_back(entry, templates_.names);
    effects.gives.insert(extraction.slot());
    request.reads_body = request.reads_body || extraction.reads_body();
  }
  const sdk::Option assets = step["assets"];
  request.finds_assets = assets && !assets.is_list() && assets.flag();
  for (const sdk::Option& asset : assets.entries())
    request.assets.push_back(templates_.read_url(asset));
  effects.append(take_uses());
  request.reads_body = request.reads_body || request.finds_assets;
  if (request.reads_body && request.method == "HEAD")
    step.reject("a reply to HEAD has no body to look at. Use get, or check its headers.");
  has_parallel_requests_ =
      has_parallel_requests_ || request.finds_assets || !request.assets.empty();
  return effects;
}

void require_defined(const std::vector<TemplateReader::Use>& needs, const std::set<Slot>& known,
                     const Names& names, const std::string& advice) {
  for (const auto& [slot, place] : needs) {
    if (known.contains(slot)) continue;
    // The known names are not listed: in a file with no header they are a user's name and password.
    place.reject(
        fmt::format("{{{{{}}}}} may not be defined here. {} A column of users.file needs its name "
                    "in the header, or in users.columns.",
                    names[slot].name, advice));
  }
}

}  // namespace loadline::web
