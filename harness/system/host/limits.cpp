#include "harness/system/host/limits.hpp"

#include <sys/resource.h>

#include <fstream>

namespace loadline {

std::uint64_t raise_descriptor_limit(std::uint64_t wanted) {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const rlimit beyond{wanted, wanted};
  const rlimit hard{limit.rlim_max, limit.rlim_max};
  if (wanted <= limit.rlim_max || setrlimit(RLIMIT_NOFILE, &beyond) != 0) {
    setrlimit(RLIMIT_NOFILE, &hard);
  }
  getrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_cur;
}

std::uint64_t descriptor_limit() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_max;
}

std::optional<std::uint64_t> local_port_count() {
  std::uint64_t first = 0;
  std::uint64_t last = 0;
  if (std::ifstream("/proc/sys/net/ipv4/ip_local_port_range") >> first >> last) {
    return last - first + 1;
  }
  return std::nullopt;
}

bool reuses_closed_ports(bool over_loopback) {
  int setting = 0;
  std::ifstream("/proc/sys/net/ipv4/tcp_tw_reuse") >> setting;
  return setting == 1 || (setting == 2 && over_loopback);
}

}  // namespace loadline
