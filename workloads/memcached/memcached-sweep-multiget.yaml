name: memcached-sweep-multiget
description: A sweep of the keys in a get, in a closed loop
plugin: memcached

vars:
  server_threads: 1

services:
  memcached:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -c, "${descriptors}", -t, "${server_threads}"]

load:
  clients: 48
  warmup: 300ms
  duration: 1500ms
  timeout: 1s

sweep:
  factors:
    workload.multiget: [1, 3, 6, 9, 12]
  repetitions: 3

workload:
  mix: {get: 100}
  keys: {count: 10000, size: 20, popularity: uniform}
  value_size: 256
  preload: true

presets:
  published: {load.warmup: 10s, load.duration: 60s, load.cooldown: 10s}
