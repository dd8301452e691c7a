plugin: memcached
vars: {threads: 1}
services:
  cache:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -U, "${port}", -u, "${user}", -t, "${threads}"]
load: {think_time: {exponential: {mean: 10ms}}, warmup: 0s, duration: 300ms, timeout: 20s, spin: false}
sweep:
  factors:
    load.clients: [1, 2]
  repetitions: 2
  each: run
  order: listed
workload:
  mix: {get: 1}
  keys: {count: 1k, size: fb_key, popularity: {zipf: {exponent: 0.99}}}
  value_size: "pareto:15,214.476,0.348238"
  preload: 100%
  server_stats: false
