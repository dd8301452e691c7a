#pragma once

namespace loadline::web {

inline constexpr const char* kStarter = R"yaml(
# Loadline starts and stops this server. For your own, pass --server URL.
services:
  nginx:
    package: nginx-light
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files:
      nginx.conf:
        text: |
          daemon off; master_process off; pid nginx.pid;
          events { worker_connections 16384; }
          http {
            access_log off; client_body_temp_path .; fastcgi_temp_path .; proxy_temp_path .;
            scgi_temp_path .; uwsgi_temp_path .;
            server { listen ${host}:${port}; return 200 "hello $arg_q"; }
          }

load:
  clients: 50     # users, each with cookies and connections of their own
  think_time: {exponential: {mean: 500ms}}
  duration: 5s

# `search` finds the most users that meet every rule.
qos:
  - {percentile: 95, under: 200ms}

workload:
  random:
    word: {letters: 8}      # drawn afresh for each {{word}}
  operations:
    home:
      weight: 70%
      steps:
        - get: /
    search:
      weight: 30%
      steps:
        - get: /search?q={{word}}
          expect: {status: 200, contains: hello}
)yaml";

}  // namespace loadline::web
