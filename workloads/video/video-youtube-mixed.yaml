name: video-youtube-mixed
description: YouTube-like viewers, half SD and half HD
plugin: video

vars:
  files: ${cache_dir}/video-youtube-mixed
  server_workers: 1
  server_connections: 65535
  access_log: /dev/null

services:
  nginx:
    package: nginx-light
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files: {nginx.conf: nginx.conf}

load:
  rate: 8
  warmup: 1s
  duration: 5s
  timeout: 10s
  spin: false

qos:
  - {counter: failed_viewings, at_most: 0}

search: {from: 10, step: 10, to: 200}

workload:
  time_scale: 10
  titles: {count: 70, popularity: {zipf: {exponent: 0.8}}}
  qualities:
    - {name: sd, bit_rate: 419.4304kbps}
    - {name: hd, bit_rate: 2097.152kbps, titles: 40%}
  chunk: 10s
  burst: 3
  links:
    - {bandwidth: 10Mbps, delay: 50ms, quality: sd, share: 5}
    - {bandwidth: 3.5Mbps, delay: 50ms, quality: sd, share: 5}
    - {bandwidth: 1Mbps, delay: 50ms, quality: sd, share: 2}
    - {bandwidth: 10Mbps, delay: 50ms, quality: hd, share: 6}
    - {bandwidth: 3.5Mbps, delay: 50ms, quality: hd, share: 6}
  files: {dir: "${files}", content: sparse, warm_chunks: 1200}

presets:
  published:
    vars.files: ${cache_dir}/video-youtube-mixed-published
    load.rate: 1.5
    load.warmup: 60s
    load.duration: 30min
    search: {from: 0.09, step: 0.09, to: 30}
    workload.time_scale: 1
    workload.titles.count: 20000
    workload.files.content: real
    workload.files.cold_start: true
