#pragma once

#include <string>

namespace loadline::http {

/// A spec's `services`, as YAML, with one nginx. `directives` go into its server block.
inline std::string nginx_service(const std::string& directives) {
  return R"yaml(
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
            server { listen ${host}:${port} backlog=4096; )yaml" +
         directives + R"yaml( }
          }
)yaml";
}

}  // namespace loadline::http
