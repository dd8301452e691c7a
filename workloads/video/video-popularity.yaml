name: video-popularity
description: Failure-free rate under Zipf and uniform popularity, on a simulated disk
plugin: video

vars:
  files: ${cache_dir}/video-origin
  prefetch: 4MiB
  time_scale: 100
  seek_time: 203ms
  transfer_rate: 15.7MB/s
  cache_size: 512MiB

services:
  origin:
    command: [loadline-origin, --listen, "${host}:${port}", --root, "${files}", --prefetch, "${prefetch}",
              --reference-bit-rate, 419.4304kbps, --time-scale, "${time_scale}", --simulate-disk, --seek-time, "${seek_time}",
              --transfer-rate, "${transfer_rate}", --cache-size, "${cache_size}", --figures, figures]
    figures: figures

load:
  rate: 20
  warmup: 4s
  duration: 4s
  timeout: 10s
  spin: false

qos:
  - {counter: failed_viewings, at_most: 0}

search: {from: 30, to: 480, precision: 8%, budget: 100s}

sweep:
  each: search
  factors:
    workload.titles.popularity: [uniform, {zipf: {exponent: 0.8}}]
  repetitions: 1

workload:
  time_scale: ${time_scale}
  steady_start: false     # all under way would miss the cold cache at once
  titles: {count: 1000, popularity: {zipf: {exponent: 0.8}}}
  qualities: [{name: sd, bit_rate: 419.4304kbps}]
  chunk: 10s
  burst: 3
  files: {dir: "${files}", content: sparse}

presets:
  published:
    vars.files: ${cache_dir}/video-origin-published
    vars.time_scale: 1
    vars.seek_time: 25.4ms
    vars.transfer_rate: 125.5MB/s
    vars.cache_size: 4GiB
    load.rate: 2
    load.warmup: 10min
    load.duration: 30min
    search: {from: 1, to: 32, precision: 4%}
    workload.titles.count: 20000
