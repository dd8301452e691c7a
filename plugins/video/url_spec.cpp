#include "url_spec.hpp"

#include <array>
#include <nlohmann/json.hpp>
#include <span>

#include "http/syntax.hpp"
#include "loadline/sdk/host.hpp"

namespace loadline::video {
namespace {

constexpr std::uint32_t kHeaderFlag = 0;
constexpr auto kUrlFlags = std::to_array<ll_url_flag>({
    {"-H,--header", "'NAME: VALUE'", "Add a header"},
    {"-k,--insecure", nullptr, "Do not check the server's certificate"},
    {},
});
constexpr auto kUrlKinds = std::to_array<ll_url_kind>(
    {{"http", ".m3u8"}, {"https", ".m3u8"}, {"http", ".mpd"}, {"https", ".mpd"}, {}});

// Buffers outlast a short window, so stalls alone would pass a server that cannot keep up.
constexpr const char* kStreamSpec = R"({
  "servers": [],
  "load": {"duration": "20s", "timeout": "10s"},
  "qos": [{"counter": "failed_viewings", "at_most": 0},
          {"metric": "stall_ratio", "mean_under": "1%"},
          {"metric": "fetch_ratio", "percentile": 95, "under": "25%"}],
  "search": {"vary": "clients", "from": 100, "to": 20000, "precision": "5%"},
  "workload": {}
})";

nlohmann::ordered_json stream_spec(std::string_view url,
                                   std::span<const ll_url_argument> arguments) {
  url = url.substr(0, url.find('#'));
  const std::size_t host_at = url.find("://") + 3;
  const std::size_t target_at = url.find('/', host_at);
  const std::string_view authority = url.substr(host_at, target_at - host_at);
  const std::size_t login_size = authority.rfind('@') + 1;  // zero for none
  auto spec = nlohmann::ordered_json::parse(kStreamSpec);
  spec["servers"].push_back(
      std::string(url.substr(0, host_at)).append(authority.substr(login_size)));
  nlohmann::ordered_json& workload = spec["workload"];
  workload["streams"].push_back({{"manifest", url.substr(target_at)}});
  if (login_size > 0) {
    workload["headers"]["Authorization"] =
        "Basic " + http::base64(http::percent_decoded(authority.substr(0, login_size - 1)));
  }
  for (const ll_url_argument& argument : arguments) {
    if (argument.flag != kHeaderFlag) {
      workload["tls"] = {{"verify", false}};
      continue;
    }
    const std::optional<http::Field> field = http::split_field(argument.value);
    if (!field || !http::is_field_value(field->value))
      throw sdk::BadInput("-H takes one header on one line, as in -H 'Host: cdn.example'.");
    nlohmann::ordered_json& value = workload["headers"][std::string(field->name)];
    std::string joined;
    if (value.is_string())
      joined = value.get<std::string>().append(http::value_separator(field->name));
    value = joined.append(field->value);
  }
  return spec;
}

}  // namespace

const ll_url_kind* url_kinds() { return kUrlKinds.data(); }
const ll_url_flag* url_flags() { return kUrlFlags.data(); }

const char* spec_for_url(const char* url, const ll_url_argument* arguments, std::size_t count,
                         bool* refused) {
  static std::string text;
  sdk::detail::catching(
      [&] {
        text = stream_spec(url, {arguments, count})
                   .dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
      },
      [&](const char* why) {
        *refused = true;
        text = why;
      });
  return text.c_str();
}

}  // namespace loadline::video
