name: proxy-models
description: Queueing models from the proxy's own figures, with a simulated 1 ms to the servers
plugin: memcached

vars:
  servers: 1
  proxies: 1
  workers: 8
  sharded: false
  delay: 1ms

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

load: {clients: 6, think_time: {exponential: {mean: 2ms}}, warmup: 300ms, duration: 1s, timeout: 2s, spin: false}

sweep:
  factors:
    vars.workers: [4, 8]
    load.clients: [4, 8, 16, 32, 64]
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
    vars.delay: 0s
    vars.servers: 3
    load.think_time: 0s
    sweep.factors:
      vars.workers: [8, 16, 32, 64]
      load.clients: [6, 12, 24, 48, 96, 192, 288]
