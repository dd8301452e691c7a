name: video-netflix
description: Netflix-like viewers that adapt, seek and pause, over several connections
plugin: video

vars:
  files: ${cache_dir}/video-netflix
  server_workers: 1
  server_connections: 65535
  access_log: /dev/null

services:
  nginx:
    package: nginx-light
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files: {nginx.conf: nginx.conf}

load:
  clients: 50
  warmup: 2s
  duration: 10s
  timeout: 20s
  spin: false

qos:
  - {metric: stall_ratio, mean_under: 1%}
  - {success: 99.9%}

search: {from: 50, to: 3200, precision: 5%}

workload:
  player: adaptive
  time_scale: 10
  startup_buffer: 4s
  titles:
    count: 3
    popularity: {zipf: {exponent: 0.6}}
    duration: {empirical: {22min: 40, 43min: 35, 75min: 6, 90min: 11, 110min: 8}}
    median_for_top: 0
  qualities:
    - {name: 235k, bit_rate: 235kbps}
    - {name: 370k, bit_rate: 370kbps}
    - {name: 1050k, bit_rate: 1050kbps}
    - {name: 1750k, bit_rate: 1750kbps}
    - {name: 3000k, bit_rate: 3000kbps}
    - {name: 5800k, bit_rate: 5800kbps}
  chunk: 2s
  watched: {empirical: {0.5%: 31, 3%: 12, 12%: 9, 30%: 11, 60%: 11, 100%: 26}}
  adaptive:
    device_limit: {empirical: {1050kbps: 35, 1750kbps: 30, 5800kbps: 35}}
    chunks_at_once: {empirical: {1: 35, 2: 40, 3: 25}}
    audio_chunk: 12s
    # Calibrated to the thesis's phases and chains. Seeks come in bursts.
    seek_every: {empirical: {3s: 42, 25s: 24, 2min: 10, 10min: 7, 60min: 17}}
    pause_length: {exponential: {mean: 6min}}
    rate_change_every: {exponential: {mean: 20min}}
    climb: 6s
    open_ended: 35%
  links:
    - {bandwidth: 20Mbps, delay: 20ms, share: 19%}
    - {bandwidth: 12.5Mbps, delay: 20ms, share: 20%}
    - {bandwidth: 6Mbps, delay: 20ms, share: 34%}
    - {bandwidth: 2.5Mbps, delay: 20ms, share: 27%}
  files: {dir: "${files}", content: sparse}

presets:
  published:
    vars.files: ${cache_dir}/video-netflix-published
    vars.server_workers: auto
    load.clients: 1500
    load.warmup: 60s
    load.duration: 30min
    search: {from: 500, to: 50000}
    workload.time_scale: 1
    workload.titles.count: 9793
    workload.files.content: real
