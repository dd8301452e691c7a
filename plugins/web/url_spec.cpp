#include "url_spec.hpp"

#include <array>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <span>

#include "http/syntax.hpp"
#include "loadline/sdk/host.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"

namespace loadline::web {
namespace {

using Json = nlohmann::ordered_json;

enum class Flag : std::uint8_t { kMethod, kHeader, kData, kInsecure, kHttp2 };
constexpr auto kFlags = std::to_array<ll_url_flag>({
    {"-X,--request", "METHOD", "The default is GET, or POST with a body"},
    {"-H,--header", "'NAME: VALUE'", "Add a header; an empty value removes one"},
    {"-d,--data", "BODY|@FILE", "The body, as it is; a form unless -H gives a Content-Type"},
    {"-k,--insecure", nullptr, "Do not check the server's certificate"},
    {"--http2", nullptr, "Speak HTTP/2; the default is HTTP/1.1"},
    {},
});
constexpr auto kKinds = std::to_array<ll_url_kind>({{"http", nullptr}, {"https", nullptr}, {}});

/// As a value of a spec that has no placeholders.
Json literal(std::string_view text) {
  static const RE2 characters("(?s).*");
  // Doubling the braces will do, unless a third stands beside them.
  if (!regex::full_match(text, characters) || text.find("{{{") != std::string_view::npos)
    return {{"!!binary", http::base64(text)}};
  std::string doubled(text);
  RE2::GlobalReplace(&doubled, R"(\{\{)", "{{{{");
  return doubled;
}

struct Line {
  std::string method;
  Json headers = Json::object();
  std::optional<std::string> data;
  bool is_insecure = false;
  bool is_http2 = false;

  /// A name that comes again gives a list, as HTTP would join the two.
  void add_header(std::string_view text) {
    const std::optional<http::Field> field = http::split_field(text);
    if (!field || !http::is_field_value(field->value))
      throw sdk::BadInput("-H takes one header on one line, as in -H 'Accept: text/html'.");
    std::string name(field->name);
    for (const auto& [known, value] : headers.items())
      if (http::equals_ignoring_case(known, name)) name = known;
    const std::string separator(http::value_separator(name));
    headers[name] = (headers.contains(name) ? headers[name].get<std::string>() + separator : "") +
                    std::string(field->value);
  }

  void take(const ll_url_argument& argument) {
    const auto flag = static_cast<Flag>(argument.flag);
    if (flag == Flag::kMethod) method = argument.value;
    if (flag == Flag::kMethod && !http::is_token(method))
      throw sdk::BadInput("-X takes a method, such as POST.");
    if (flag == Flag::kHeader) add_header(argument.value);
    if (flag == Flag::kData && (data && (data->starts_with('@') || *argument.value == '@')))
      throw sdk::BadInput("a body from a file cannot be joined to another. Give -d once.");
    if (flag == Flag::kData) data = (data ? *data + "&" : "") + argument.value;
    is_insecure = is_insecure || flag == Flag::kInsecure;
    is_http2 = is_http2 || flag == Flag::kHttp2;
  }
};

Json step_for(Line line, const std::string& target) {
  if (line.data && line.method.empty() && regex::full_match(*line.data, R"(\d+(?:ms|s|m|min|h)?)"))
    throw sdk::BadInput("-d gives a request's body. For a time, write --duration " + *line.data +
                        ". To send this very body, add -X POST.");
  const std::string method = lower_case(!line.method.empty() ? line.method
                                        : line.data          ? "post"
                                                             : "get");
  Json step = regex::full_match(method, "get|post|put|patch|delete|head|options")
                  ? Json{{method, target}}
                  : Json{{"method", line.method}, {"url", target}};
  if (!line.data) return step;
  if (line.data->starts_with('@')) {
    if (line.data->size() == 1 || *line.data == "@-")
      throw sdk::BadInput("-d @ takes a file's name, as in -d @body.json.");
    step["body_file"] = std::filesystem::absolute(line.data->substr(1));
  } else {
    step["body"] = literal(*line.data);
  }
  bool has_type = false;
  for (const auto& each : line.headers.items())
    has_type = has_type || lower_case(each.key()) == "content-type";
  if (!has_type) step["headers"] = {{"Content-Type", "application/x-www-form-urlencoded"}};
  return step;
}

/// As wrk and curl do, it asks for no compression and follows no redirect.
Json spec_of(std::string_view url, const Line& line) {
  url = url.substr(0, url.find('#'));
  const std::size_t host_at = url.find("://") + 3;
  const std::size_t target_at = std::min(url.find_first_of("/?", host_at), url.size());
  const std::string_view authority = url.substr(host_at, target_at - host_at);
  const std::size_t login_size = authority.rfind('@') + 1;  // zero for none
  std::string target = escaped(url.substr(target_at), Context::kLink);
  if (!target.starts_with('/')) target.insert(0, "/");

  Json workload{{"http_version", line.is_http2 ? "2" : "1.1"},
                {"compression", false},
                {"follow_redirects", false},
                {"max_body", "1000GB"},
                {"on_failure", "continue"}};
  if (line.is_insecure) workload["tls"] = {{"verify", false}};
  if (login_size > 0)
    workload["basic_auth"] = literal(http::percent_decoded(authority.substr(0, login_size - 1)));
  for (const auto& [name, value] : line.headers.items())
    workload["headers"][name] = literal(value.get<std::string>());
  workload["operations"]["request"]["steps"] = Json::array({step_for(line, target)});
  return {{"servers", {std::string(url.substr(0, host_at)).append(authority.substr(login_size))}},
          {"workload", workload}};
}

}  // namespace

const ll_url_kind* url_kinds() { return kKinds.data(); }
const ll_url_flag* url_flags() { return kFlags.data(); }

const char* spec_for_url(const char* url, const ll_url_argument* arguments, std::size_t count,
                         bool* refused) {
  static std::string text;
  sdk::detail::catching(
      [&] {
        Line line;
        for (const ll_url_argument& argument : std::span(arguments, count)) line.take(argument);
        text = spec_of(url, line).dump(-1, ' ', false, Json::error_handler_t::replace);
      },
      [&](const char* why) {
        *refused = true;
        text = why;
      });
  return text.c_str();
}

}  // namespace loadline::web
