# For scripts/bench: viewers of an HLS stream in real time.
plugin: video
servers: ["127.0.0.1:8080"]
load: {warmup: 5s, timeout: 10s, spin: false}
qos: [{counter: failed_viewings, at_most: 0}]
workload:
  streams: [/master.m3u8]
  player: exoplayer
  links: [{source: [127.0.0.2, 127.0.0.3]}]    # connecting is slow once half of the ports are in use
