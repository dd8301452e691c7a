plugin: video
servers: ["127.0.0.1:8080"]
workload:
  titles: {count: 2, duration: 4s}
  qualities: [{name: sd, bit_rate: 16kbps}]
  chunk: 2s
  files: {dir: files}
