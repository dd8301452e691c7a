name: video-youtube
description: YouTube-like SD viewers, and the highest rate at which none fails on a 1 Gbps server
plugin: video

vars:
  files: ${cache_dir}/video-youtube
  server_workers: 1
  server_connections: 65535
  access_log: /dev/null
  chunks_per_second: 238     # the most that nginx sends: 1 Gbps. `--set preset=unlimited` lifts it.

services:
  nginx:
    package: nginx-light
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files: {nginx.conf: nginx.conf, limit.conf: limit.conf}

load:
  rate: 10
  warmup: 3s
  duration: 15s     # long enough for a slight overload to build a backlog
  timeout: 10s
  spin: false

qos:
  - {counter: failed_viewings, at_most: 0}

search: {from: 4, to: 600, precision: 5%}

workload:
  time_scale: 10
  titles: {count: 100, popularity: {zipf: {exponent: 0.8}}}
  qualities: [{name: sd, bit_rate: 419.4304kbps}]
  chunk: 10s
  burst: 3
  links:
    - {bandwidth: 10Mbps, delay: 50ms, share: 5}
    - {bandwidth: 3.5Mbps, delay: 50ms, share: 5}
    - {bandwidth: 1Mbps, delay: 50ms, share: 2}
  files: {dir: "${files}", content: sparse, warm_chunks: 3500}

presets:
  unlimited:
    vars.chunks_per_second: null
    services.nginx.files: {nginx.conf: nginx.conf}
  published:
    vars.chunks_per_second: null
    services.nginx.files: {nginx.conf: nginx.conf}
    vars.files: ${cache_dir}/video-youtube-published
    load.rate: 4
    load.warmup: 60s
    load.duration: 30min
    search: {from: 0.27, step: 0.27, to: 100}
    workload.time_scale: 1
    workload.titles.count: 10000
    workload.files.content: real
    workload.files.cold_start: true
