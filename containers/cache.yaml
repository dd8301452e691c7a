# docker compose -f containers/cache.yaml run --build --rm -T client > peak.json
# Not tested on a Docker engine.
name: loadline-cache
services:
  server:
    extends: {file: common.yaml, service: server}
    command: [serve, "${WORKLOAD:-memcached}", --listen, "server:8000"]
  client:
    extends: {file: common.yaml, service: client}
    command: [search, "${WORKLOAD:-memcached}", --server, "server:8000", --report, "-"]
    depends_on: {server: {condition: service_healthy}}
networks:
  default: {internal: true}
