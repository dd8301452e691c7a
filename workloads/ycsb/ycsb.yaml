name: ycsb
description: YCSB's core workloads on Redis or memcached; A unless vars.workload names another
plugin: redis

vars:
  workload: a
  records: 100000

services:
  store:
    package: redis-server
    command: [redis-server, --bind, "${host}", --port, "${port}", --save, ""]

load:
  clients: 16
  warmup: 1s
  duration: 5s
  timeout: 1s

qos:
  - {percentile: 99, under: 50ms}

workload:
  ycsb: ${workload}
  keys: {count: "${records}"}
  preload: true

presets:
  memcached:
    plugin: memcached
    services.store.package: memcached
    services.store.command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -c, "${descriptors}",
                             -t, 1, -m, 1024]
