name: small-values
plugin: memcached

load: {clients: 64, warmup: 0s, timeout: 1s, seed: 1}

qos:
  - {percentile: 95, under: 10ms}

workload:
  mix: {get: 90, set: 10}
  keys: {count: 1000, size: 30, popularity: uniform}
  value_size: 32
  preload: true
