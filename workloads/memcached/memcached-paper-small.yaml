name: memcached-paper-small
description: The CloudSuite 3 paper's run, scaled down to one server thread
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
  rate: 20000
  clients: 64
  warmup: 300ms
  duration: 2s
  timeout: 1s

qos:
  - {percentile: 95, under: 1ms}

search:
  from: 10000
  to: 2000000
  precision: 2%

workload:
  mix: {get: 80, set: 20}
  keys: {count: 100000, size: 40, popularity: uniform}
  value_size: 500
  preload: true
