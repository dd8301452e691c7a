# docker compose -f containers/web.yaml run --build --rm -T client > peak.json
# Not tested on a Docker engine.
name: loadline-web
services:
  server:
    extends: {file: common.yaml, service: server}
    image: loadline-web
    build: {context: .., target: web}
    command: [serve, "${WORKLOAD:-wordpress}", --listen, "server:8000"]
  client:
    extends: {file: common.yaml, service: client}
    command: [search, "${WORKLOAD:-wordpress}", --server, "server:8000", --report, "-"]
    depends_on: {server: {condition: service_healthy}}
networks:
  default: {internal: true}
