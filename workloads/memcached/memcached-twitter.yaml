name: memcached-twitter
description: Like Twitter's cache cluster 52; small, very skewed, with add and cas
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
  rate: 24250
  clients: 64
  warmup: 1s
  duration: 5s
  timeout: 1s

qos:
  - {percentile: 95, under: 1ms}

search:
  from: 10000
  to: 5000000

workload:
  mix: {get: 91, add: 4, gets: 2, cas: 2}
  add_keys: new
  keys: {count: 500000, size: 20, popularity: {zipf: {exponent: 1.2117}}}
  value_size: 273
  ttl: {empirical: {1d: 65, 14d: 27, 12h: 7}}
  preload: true
