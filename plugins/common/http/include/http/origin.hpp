#pragma once

#include <array>
#include <string>
#include <vector>

#include "loadline/sdk/worker.hpp"

namespace loadline::http {

inline constexpr auto kSchemes = std::to_array<ll_scheme>({{"http", 80}, {"https", 443}, {}});

/// One of the spec's servers, as HTTP sees it.
struct Origin {
  std::uint32_t index = 0;
  bool is_tls = false;
  std::string host;  ///< As requests name it.
  std::uint32_t port = 0;
  std::string authority;  ///< The Host header.
  std::string base_path;  ///< With no slash at its end.
  std::string address;    ///< "address:port" in numbers, or a Unix socket's path.

  [[nodiscard]] bool is_unix() const { return port == 0; }
};

/// An IPv6 address as a URL has it, or any other host as it is.
std::string bracketed(const std::string& host);

/// A URL's scheme decides on TLS. For HOST:PORT, `tls` being set does.
std::vector<Origin> origins_of(const sdk::Worker& worker, const ll_tls* tls);

/// Local addresses to send from: one in numbers, or a list of them.
std::vector<std::string> read_sources(const sdk::Option& sources);

}  // namespace loadline::http
