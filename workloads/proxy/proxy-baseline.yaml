name: proxy-baseline
description: Clients against memcached with no proxy, reading or writing
plugin: memcached

vars:
  servers: 1

services:
  memcached:
    package: memcached
    count: ${servers}
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -c, "${descriptors}", -t, 1]

load: {clients: 6, warmup: 300ms, duration: 1s, timeout: 2s, spin: false}

sweep:
  factors:
    load.clients: [6, 24, 96, 288]
    workload.mix: [{get: 100}, {set: 100}]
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
    sweep.factors:
      load.clients: [6, 12, 24, 48, 96, 192, 288]
      workload.mix: [{get: 100}, {set: 100}]
      workload.value_size: [64, 256, 512, 1024]
