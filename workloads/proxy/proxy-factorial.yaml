name: proxy-factorial
description: The 2^3 x 3 design of servers, proxies and workers
plugin: memcached

vars:
  servers: 1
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

load: {clients: 96, warmup: 300ms, duration: 1s, timeout: 2s, spin: false}

sweep:
  factors:
    vars.servers: [1, 3]
    vars.proxies: [1, 2]
    vars.workers: [8, 32]
  repetitions: 3

workload:
  mix: {get: 100}
  keys: {count: 10000, size: 20}
  value_size: 1024
  preload: true

presets:
  published:
    load.warmup: 10s
    load.duration: 60s
    load.cooldown: 10s
    load.clients: 192
