# What the compose files share.
# Not tested on a Docker engine.
services:
  server:
    image: loadline
    build: &build
      context: ..
      target: loadline
      args: {BASE_IMAGE: "${BASE_IMAGE:-debian:12-slim}"}
    init: true
    ulimits: &limits {nofile: 131072}
    healthcheck:
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/server/8000"]
      interval: 2s
      retries: 150
  client:
    image: loadline-client
    build: *build
    init: true
    ulimits: *limits
