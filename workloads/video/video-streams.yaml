name: video-streams
description: Players of real HLS and DASH streams, which ffmpeg makes
plugin: video

vars:
  files: ${cache_dir}/video-streams
  server_workers: 1
  server_connections: 65535
  access_log: /dev/null

services:
  nginx:
    package: nginx-light
    setup: [sh, "${spec_dir}/make-ladder.sh", "${files}"]
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files: {nginx.conf: nginx.conf}

load:
  rate: 2
  warmup: 1s
  duration: 10s
  timeout: 10s
  spin: false

qos:
  - {metric: stall_ratio, mean_under: 1%}
  - {metric: fetch_ratio, percentile: 95, under: 100%}
  - {metric: startup_delay, mean_under: 3s}

search: {from: 2, to: 200, precision: 5%}

workload:
  time_scale: 5
  streams:
    - {name: hls, manifest: /ladder/hls/master.m3u8, weight: 3}
    - {name: dash, manifest: /ladder/dash/stream.mpd, weight: 1}
  watch: {exponential: {mean: 60s}}
  links:
    - {bandwidth: 10Mbps, delay: 20ms}
    - {bandwidth: 2.5Mbps, delay: 20ms}
    - {bandwidth: 1Mbps, delay: 40ms}
