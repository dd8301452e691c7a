#include "url_spec.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "loadline/sdk/host.hpp"
#include "wire/resp.hpp"

namespace loadline::redis {
namespace {

enum class Flag : std::uint8_t { kCluster, kInsecure };
constexpr auto kFlags = std::to_array<ll_url_flag>({
    {"--cluster", nullptr, "The server is a node of a Redis Cluster"},
    {"-k,--insecure", nullptr, "Do not check the server's certificate"},
    {},
});
constexpr auto kKinds = std::to_array<ll_url_kind>({{"redis", nullptr}, {"rediss", nullptr}, {}});

/// A piece of a URL, percent-decoded, as a quoted value of YAML.
std::string yaml_value(std::string_view piece) {
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string text = "\"";
  for (std::size_t at = 0; at < piece.size(); ++at) {
    auto byte = static_cast<unsigned char>(piece[at]);
    if (const std::string_view code = piece.substr(at + 1, 2); byte == '%' && code.size() == 2) {
      unsigned char decoded = 0;
      if (std::from_chars(code.begin(), code.end(), decoded, 16).ptr == code.end()) {
        byte = decoded;
        at += 2;
      }
    }
    if (byte < ' ' || byte == 0x7f || byte == '"' || byte == '\\') {
      text += {'\\', 'x', kHex[byte / 16U], kHex[byte % 16U]};
    } else {
      text += static_cast<char>(byte);
    }
  }
  return text + '"';
}

/// As with redis-cli, a login with no colon is a password.
std::string auth_of(std::string_view login) {
  const std::size_t colon = login.find(':');
  const bool has_user = colon != std::string_view::npos && colon > 0;
  return "  auth: {" + (has_user ? "user: " + yaml_value(login.substr(0, colon)) + ", " : "") +
         "password: " + yaml_value(login.substr(colon + 1)) + "}\n";
}

// No message quotes the URL, which may hold a password.
std::string spec_of(std::string_view url, std::span<const ll_url_argument> arguments) {
  const auto has = [&](Flag flag) {
    return std::ranges::count(arguments, static_cast<std::uint32_t>(flag), &ll_url_argument::flag) >
           0;
  };
  const bool has_tls = url.find("://") == std::string_view("rediss").size();
  url.remove_prefix(url.find("://") + 3);
  const std::string_view authority = url.substr(0, url.find_first_of("/?#"));
  const std::string_view path = url.substr(authority.size());
  const std::optional<std::uint32_t> database =
      path.empty() || path == "/" ? 0 : number_in<std::uint32_t>(path.substr(1));
  if (!database || !(path.empty() || path.starts_with('/'))) {
    throw sdk::BadInput(
        "write redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], with a number for the database "
        "and no query. In a password, write / as %2F, ? as %3F and # as %23.");
  }
  if (has(Flag::kInsecure) && !has_tls) throw sdk::BadInput("-k goes with TLS. Write rediss://.");
  const std::size_t host_at = authority.rfind('@') + 1;  // zero for no login
  std::string spec = "servers: [" + yaml_value(authority.substr(host_at)) + "]\nworkload:\n";
  spec += "  database: " + std::to_string(*database) + "\n";
  if (host_at > 1) spec += auth_of(authority.substr(0, host_at - 1));
  if (has_tls) spec += has(Flag::kInsecure) ? "  tls: {verify: false}\n" : "  tls: true\n";
  if (has(Flag::kCluster)) spec += "  placement: cluster\n";
  return spec;
}

}  // namespace

const ll_url_kind* url_kinds() { return kKinds.data(); }
const ll_url_flag* url_flags() { return kFlags.data(); }

const char* spec_for_url(const char* url, const ll_url_argument* arguments, std::size_t count,
                         bool* refused) {
  static std::string text;
  sdk::detail::catching([&] { text = spec_of(url, {arguments, count}); },
                        [&](const char* why) {
                          *refused = true;
                          text = why;
                        });
  return text.c_str();
}

}  // namespace loadline::redis
