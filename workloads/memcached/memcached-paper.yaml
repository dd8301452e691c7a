name: memcached-paper
description: The CloudSuite 3 paper's run at full scale; needs 4 GB and about 12 cores
plugin: memcached

vars:
  server_threads: 6
  server_memory_mb: 4096

services:
  memcached:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -c, "${descriptors}",
              -t, "${server_threads}", -m, "${server_memory_mb}"]

load:
  rate: 860000
  clients: 600
  threads: 6
  warmup: 5s
  duration: 30s
  timeout: 1s

qos:
  - {percentile: 95, under: 1ms}

search:
  from: 10000
  to: 5000000

workload:
  mix: {get: 80, set: 20}
  keys: {count: 5000000, size: 40, popularity: uniform}
  value_size: 500
  preload: true
