plugin: video
vars: {files: "${cache_dir}/titles"}
services:
  origin:
    command: [loadline-origin, --listen, "${host}:${port}", --root, "${files}", --prefetch, 1MiB, --figures, figures]
    figures: figures
load: {rate: 20, warmup: 0s, duration: 500ms, timeout: 200s, spin: false, seed: 1}
qos: [{counter: failed_viewings, at_most: 0}, {metric: startup_delay, percentile: 50, under: 100s}]
workload:
  player: paced
  time_scale: 20
  steady_start: false
  titles: {count: 2, duration: 4s, popularity: uniform}
  qualities: [{name: sd, bit_rate: 80kbps}]
  links: [{name: home, bandwidth: 10Mbps, delay: 20ms, share: 100%}]
  chunk: 2s
  burst: 1
  watched: 100%
  files: {dir: "${files}", layout: title, content: sparse}
