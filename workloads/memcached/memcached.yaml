name: memcached
description: A first search, of multi-gets on one memcached thread, in about a minute
plugin: memcached

vars:
  server_threads: 1
  server_memory_mb: 1024

services:
  memcached:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -c, "${descriptors}",
              -t, "${server_threads}", -m, "${server_memory_mb}"]

load:
  rate: 2000
  clients: 16
  warmup: 300ms
  duration: 2s
  timeout: 1s

qos:
  - {percentile: 95, under: 2ms}

search:
  from: 2000
  to: 2000000
  precision: 2%
  budget: 60s

workload:
  mix: {get: 90, set: 10}
  multiget: 50
  keys: {count: 500000, size: 20, popularity: uniform}
  value_size: 32
  preload: true
