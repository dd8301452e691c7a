# For scripts/bench: YouTube-like viewers in real time, on titles that fit the cache.
plugin: video
servers: ["127.0.0.1:8080"]
load: {warmup: 10s, timeout: 10s, spin: false}
qos: [{counter: failed_viewings, at_most: 0}]
workload:
  titles: {count: 20}
  files: {content: sparse, warm_chunks: 1000}
