name: video-cloudsuite
description: CloudSuite's media streaming, in four qualities that follow each viewer's bandwidth
plugin: video

vars:
  files: ${cache_dir}/video-cloudsuite
  server_workers: 1
  server_connections: 65535
  access_log: /dev/null

services:
  nginx:
    package: nginx-light
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files: {nginx.conf: nginx.conf}

load:
  rate: 4
  warmup: 1s
  duration: 5s
  timeout: 10s
  spin: false

qos:
  - {metric: failure_ratio, mean_under: 5%}

search: {from: 5, to: 200, precision: 5%}

workload:
  time_scale: 10
  titles: {count: 20, popularity: {zipf: {exponent: 0.8}}}
  qualities:
    - {name: 240p, bit_rate: 419.4304kbps, weight: 0.1}
    - {name: 360p, bit_rate: 1048.576kbps, weight: 0.3}
    - {name: 480p, bit_rate: 2621.44kbps, weight: 0.4}
    - {name: 720p, bit_rate: 5242.88kbps, weight: 0.2, titles: 20%}
  chunk: 10s
  burst: 4
  links:
    - {bandwidth: 20Mbps, share: 19%}
    - {bandwidth: 12.5Mbps, share: 20%}
    - {bandwidth: 6Mbps, share: 34%}
    - {bandwidth: 2.5Mbps, share: 27%}
  files: {dir: "${files}", content: sparse, warm_chunks: 1000}

presets:
  published:
    vars.files: ${cache_dir}/video-cloudsuite-published
    load.warmup: 60s
    load.duration: 10min
    search: {from: 0.5, to: 2000}
    workload.time_scale: 1
    workload.titles.count: 8000
    workload.files.content: real
    workload.files.cold_start: true
