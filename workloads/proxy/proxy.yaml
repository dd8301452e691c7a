name: proxy
description: One trial through the instrumented proxy, with its inside in the report
plugin: memcached

vars:
  servers: 3
  proxies: 1
  workers: 8
  sharded: false
  delay: 0s

services:
  memcached:
    package: memcached
    count: ${servers}
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -c, "${descriptors}", -t, 1]
  proxy:
    count: ${proxies}
    command: [loadline-proxy, --listen, "${host}:${port}", --server, "${memcached.addresses}", --workers, "${workers}",
              "--sharded=${sharded}", --simulated-delay, "${delay}", --figures, figures]
    figures: figures

load: {clients: 32, warmup: 300ms, duration: 5s, timeout: 2s, spin: false}

qos:
  - {percentile: 95, under: 10ms}

workload:
  mix: {get: 90, set: 10}
  keys: {count: 10000, size: 20}
  value_size: 1024
  preload: true

presets:
  published:
    load.warmup: 10s
    load.duration: 60s
    load.cooldown: 10s
    load.clients: 192
    vars.workers: 64
