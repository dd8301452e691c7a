name: redis-etc
description: Facebook's ETC pool on Redis; the requests of memcached-etc, for `loadline versus`
plugin: redis

vars:
  program: redis-server
  server_memory_mb: 1024

services:
  redis:
    package: redis-server
    command: ["${program}", --bind, "${host}", --port, "${port}", --save, "",
              --maxmemory, "${server_memory_mb}mb", --maxmemory-policy, allkeys-lru]

load:
  rate: 20000
  arrivals: fb_ia
  clients: 64
  warmup: 1s
  duration: 5s
  timeout: 1s

qos:
  - {mean_under: 1ms}

search:
  from: 10000
  to: 5000000

workload:
  mix: {get: 30, set: 1, delete: 1}
  keys: {count: 200000, size: fb_key, popularity: {zipf: {exponent: 0.99}}}
  value_size: {pareto: {location: 0, scale: 214.476, shape: 0.348238}}
  preload: true
  set_on_miss: true
