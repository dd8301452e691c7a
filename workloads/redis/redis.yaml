name: redis
description: Single gets and sets on one Redis, with Zipf popularity
plugin: redis

vars:
  program: redis-server

services:
  redis:
    package: redis-server
    command: ["${program}", --bind, "${host}", --port, "${port}", --save, ""]

load:
  rate: 10000
  warmup: 300ms
  duration: 2s
  timeout: 1s

qos:
  - {percentile: 95, under: 2ms}

search:
  from: 5000
  to: 2000000
  budget: 60s

workload:
  mix: {get: 90, set: 10}
  keys: {count: 500000, size: 30, popularity: {zipf: {exponent: 0.99}}}
  value_size: 200
  preload: true
