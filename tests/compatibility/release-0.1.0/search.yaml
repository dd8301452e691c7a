name: cache
plugin: memcached
vars: {threads: 1}
services:
  cache:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -U, "${port}", -u, "${user}", -t, "${threads}"]
load: {rate: 200, arrivals: poisson, clients: 4, threads: 1, warmup: 50ms, duration: 200ms, cooldown: 10ms,
       timeout: 20s, spin: false, coalesce: true, seed: 1}
qos:
  - {percentile: 50, under: {set: 10s, default: 5s}}
  - {operation: get, mean_under: 5 s}
  - {success: 99.9%}
  - {metric: hit_ratio, mean_over: 50%}
  - {counter: clamped_sizes, at_most: 0}
search: {vary: rate, from: 200, to: 200, precision: 5%, growth: 2, budget: 1min, drain: 1s}
workload:
  transport: udp
  protocol: binary
  udp: {writes: tcp, sockets: 1}
  pipeline: 2
  mix: {get: 80, set: 20}
  multiget: {uniform: {min: 1, max: 3}}
  dataset: {file: items.txt, scale: 10, scaling: replicate}
  ttl: 1h
  preload: true
  verify: true
