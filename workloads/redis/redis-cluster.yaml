name: redis-cluster
description: A Redis Cluster of three primaries; its preset kills one during the load
plugin: redis

vars:
  program: redis-server
  nodes: 3
  replicas: 0
  node_timeout_ms: 15000

services:
  node:
    package: redis-server
    count: ${nodes}
    command: ["${program}", --bind, "${host}", --port, "${port}", --save, "",
              --cluster-enabled, "yes", --cluster-port, "${second_port}",
              --cluster-node-timeout, "${node_timeout_ms}", --repl-diskless-sync-delay, 0]
    ready:
      command: [sh, "${spec_dir}/form-cluster.sh", "${node.addresses}", "${nodes}", "${replicas}"]
      timeout: 60s

load:
  rate: 10000
  warmup: 1s
  duration: 5s
  timeout: 1s

qos:
  - {percentile: 95, under: 2ms}

search:
  from: 5000
  to: 2000000

presets:
  failover:
    vars.nodes: 6
    vars.replicas: 1
    vars.node_timeout_ms: 2000
    load.rate: 2000
    load.duration: 12s
    events: [{at: 2s, service: node.0, do: kill}]
    qos: [{recovers_within: 8s}]

workload:
  placement: cluster
  mix: {get: 80, set: 15, visit: 5}
  commands:
    visit:                  # a transaction, whose keys share a slot by their hash tag
      - [INCR, "{{{key}}}:visits"]
      - [SET, "{{{key}}}:last", "{{random}}"]
  keys: {count: 300000, size: 30, popularity: {zipf: {exponent: 0.99}}}
  value_size: 200
  preload: true
