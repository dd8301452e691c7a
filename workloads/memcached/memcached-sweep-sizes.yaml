name: memcached-sweep-sizes
description: A sweep of clients by value size, in a closed loop of gets
plugin: memcached

vars:
  server_threads: 1

services:
  memcached:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -c, "${descriptors}", -t, "${server_threads}"]

load:
  think_time: {exponential: {mean: 1ms}}
  warmup: 300ms
  duration: 1500ms
  timeout: 1s

sweep:
  factors:
    load.clients: [6, 12, 24, 48, 96, 192, 288]
    workload.value_size: [64, 256, 1024]
  repetitions: 3

workload:
  mix: {get: 100}
  keys: {count: 10000, size: 20, popularity: uniform}
  preload: true

presets:
  published: {load.warmup: 10s, load.duration: 60s, load.cooldown: 10s, load.think_time: 0s}
