#pragma once

namespace loadline::memcached {

inline constexpr const char* kStarter = R"yaml(
# Loadline starts and stops this server. For your own, pass --server HOST:PORT.
services:
  memcached:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -t, 1, -m, 256]

load:
  rate: 5000      # requests a second; for a closed loop, write a number of `clients` instead
  duration: 5s

# `search` finds the highest load that meets every rule.
qos:
  - {percentile: 95, under: 10ms}

workload:
  mix: {get: 90, set: 10}
  keys: {count: 100000, size: 30, popularity: {zipf: {exponent: 0.99}}}
  value_size: 200     # bytes, or a distribution such as {exponential: {mean: 1KiB}}
  preload: true       # store every key first, so that gets hit
)yaml";

}  // namespace loadline::memcached
