name: cache-beside-video
description: The peak of a cache that shares its cores with a video server
vars:
  viewers: 100
  files: ${cache_dir}/cache-beside-video
  server_workers: 1
  server_connections: 65535
  access_log: /dev/null

services:
  memcached:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -c, "${descriptors}", -t, 1, -m, 1024]
  nginx:
    package: nginx-light
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files: {nginx.conf: ../video/nginx.conf}

load: {warmup: 500ms, duration: 3s, spin: false}

search: {from: 1, to: 100, precision: 5%, budget: 90s}

scenarios:
  cache:
    plugin: memcached
    target: memcached
    load: {rate: 1000, max_clients: 500, timeout: 1s}
    qos: [{percentile: 95, under: 5ms}]
    workload:
      mix: {get: 90, set: 10}
      multiget: 50
      keys: {count: 100000, size: 20, popularity: uniform}
      value_size: 32
      preload: true
  video:
    plugin: video
    target: nginx
    fixed: true
    load: {clients: "${viewers}", timeout: 10s}
    qos: [{counter: failed_viewings, at_most: 0}]
    workload:
      time_scale: 10
      titles: {count: 100, popularity: {zipf: {exponent: 0.8}}}
      qualities: [{name: hd, bit_rate: 2Mbps}]
      chunk: 10s
      files: {dir: "${files}", content: sparse}
