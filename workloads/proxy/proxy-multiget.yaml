name: proxy-multiget
description: Multi-gets that are sharded over three servers, against whole ones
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

load: {clients: 12, warmup: 300ms, duration: 1s, timeout: 2s, spin: false}

sweep:
  factors:
    vars.sharded: [false, true]
    workload.multiget: [1, 3, 6, 12]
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
    vars.workers: 64
    sweep.factors:
      vars.sharded: [false, true]
      workload.multiget: [1, 3, 6, 9, 12]
