# For scripts/bench, which adds the session log.
plugin: video
load: {clients: 32, warmup: 0s, timeout: 10s}
