#pragma once

namespace loadline::redis {

inline constexpr const char* kStarter = R"yaml(
# Loadline starts and stops this server. For your own, pass --server HOST:PORT.
services:
  redis:
    package: redis-server
    command: [redis-server, --bind, "${host}", --port, "${port}", --save, ""]

load:
  rate: 5000      # requests a second; for a closed loop, write a number of `clients` instead
  duration: 5s

# `search` finds the highest load that meets every rule.
qos:
  - {percentile: 95, under: 10ms}

workload:
  mix: {get: 85, set: 10, visit: 5}
  commands:           # any command can be an operation of the mix
    visit: [HINCRBY, "visits:{{key}}", count, 1]
  keys: {count: 100000, size: 30, popularity: {zipf: {exponent: 0.99}}}
  value_size: 200     # bytes, or a distribution such as {exponential: {mean: 1KiB}}
  preload: true       # store every key first, so that gets hit
)yaml";

}  // namespace loadline::redis
