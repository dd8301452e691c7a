name: memcached-etc-udp
description: The ETC pool with gets over UDP; the peak with 95% of them answered
plugin: memcached

vars:
  server_threads: 1
  server_memory_mb: 1024

services:
  memcached:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -U, "${port}", -u, "${user}", -c, "${descriptors}",
              -t, "${server_threads}", -m, "${server_memory_mb}"]

load:
  rate: 20000
  arrivals: fb_ia
  clients: 64
  warmup: 1s
  duration: 5s
  timeout: 100ms

qos:
  - {operation: get, success: 95%}

search:
  from: 10000
  to: 5000000

workload:
  transport: udp
  udp: {writes: tcp}
  pipeline: 256
  mix: {get: 30, set: 1, delete: 1}
  keys: {count: 200000, size: fb_key, popularity: {zipf: {exponent: 0.99}}}
  value_size: {pareto: {location: 0, scale: 214.476, shape: 0.348238}}
  preload: true
  set_on_miss: true
