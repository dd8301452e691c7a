#include "http/origin.hpp"

#include <arpa/inet.h>

#include "origin_of.hpp"

namespace loadline::http {

Origin origin_of(const ll_server_info& server, const ll_tls* tls) {
  const std::string_view scheme = server.scheme;
  Origin origin{.is_tls = scheme.empty() ? tls != nullptr : scheme == "https",
                .host = server.port == 0 ? "localhost" : server.host,
                .port = server.port,
                .base_path = server.path};
  if (origin.is_tls && tls != nullptr && *sdk::host().tls_settings(tls)->server_name != '\0') {
    origin.host = sdk::host().tls_settings(tls)->server_name;
  }
  const std::string port = ":" + std::to_string(server.port);
  const bool needs_port = server.port != 0 && server.port != (origin.is_tls ? 443 : 80);
  origin.authority = bracketed(origin.host) + (needs_port ? port : "");
  origin.address = origin.is_unix() ? server.host : bracketed(server.address) + port;
  return origin;
}

std::string bracketed(const std::string& host) {
  return host.find(':') != std::string::npos ? "[" + host + "]" : host;
}

std::vector<Origin> origins_of(const sdk::Worker& worker, const ll_tls* tls) {
  std::vector<Origin> origins;
  for (std::uint32_t index = 0; index < worker.info().server_count; ++index) {
    origins.push_back(origin_of(worker.server(index), tls));
    origins.back().index = index;
  }
  return origins;
}

std::vector<std::string> read_sources(const sdk::Option& sources) {
  std::vector<std::string> all;
  for (const sdk::Option& source : sources.as_list()) {
    const std::string& text = all.emplace_back(source.text());
    in6_addr number{};
    if (inet_pton(AF_INET, text.c_str(), &number) != 1 &&
        inet_pton(AF_INET6, text.c_str(), &number) != 1) {
      source.reject("this is no address. Write one of this machine's in numbers, as in 127.0.0.2.");
    }
  }
  return all;
}

}  // namespace loadline::http
