name: memcached-cluster
description: Three sharded servers, with multi-gets that fan out
plugin: memcached

vars:
  server_threads: 1
  server_memory_mb: 256
  servers: 3

services:
  memcached:
    package: memcached
    count: ${servers}
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -c, "${descriptors}",
              -t, "${server_threads}", -m, "${server_memory_mb}"]

load:
  rate: 5000
  clients: 32
  warmup: 1s
  duration: 5s
  timeout: 1s

qos:
  - {percentile: 95, under: 1ms}

search:
  from: 2000
  to: 2000000

workload:
  placement: sharded
  mix: {get: 80, set: 20}
  multiget: {uniform: {min: 0.5, max: 12.5}}
  keys: {count: 300000, size: 40, popularity: uniform}
  value_size: 500
  preload: true
