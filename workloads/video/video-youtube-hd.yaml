name: video-youtube-hd
description: YouTube-like HD viewers, and the highest rate at which no viewing fails
plugin: video

vars:
  files: ${cache_dir}/video-youtube-hd
  server_workers: 1
  server_connections: 65535
  access_log: /dev/null

services:
  nginx:
    package: nginx-light
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files: {nginx.conf: nginx.conf}

load:
  rate: 5
  warmup: 1s
  duration: 5s
  timeout: 10s
  spin: false

qos:
  - {counter: failed_viewings, at_most: 0}

search: {from: 5, step: 5, to: 120}

workload:
  time_scale: 10
  titles: {count: 40, popularity: {zipf: {exponent: 0.8}}}
  qualities: [{name: hd, bit_rate: 2097.152kbps}]
  chunk: 10s
  burst: 3
  links:
    - {bandwidth: 10Mbps, delay: 50ms}
    - {bandwidth: 3.5Mbps, delay: 50ms}
  files: {dir: "${files}", content: sparse, warm_chunks: 700}

presets:
  published:
    vars.files: ${cache_dir}/video-youtube-hd-published
    load.rate: 1
    load.warmup: 60s
    load.duration: 30min
    search: {from: 0.055, step: 0.055, to: 20}
    workload.time_scale: 1
    workload.titles.count: 8000
    workload.files.content: real
    workload.files.cold_start: true
