plugin: memcached
services:
  cache:
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -t, 1]
load: {rate: 200, clients: 4, warmup: 0s, duration: 200ms, timeout: 20s, spin: false, seed: 1}
qos: [{percentile: 50, under: 1ns}]
search: {from: 200, to: 400}
sweep: {factors: {workload.value_size: [8, 64]}, repetitions: 1, each: search}
workload: {mix: {get: 1}, keys: {count: 100}, preload: true, server_stats: false}
