#pragma once

#include <string>

namespace loadline::video {

/// It serves the variable `files`.
inline constexpr const char* kNginxService = R"yaml(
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
            server { listen ${host}:${port}; root "${files}"; sendfile on; }
          }
)yaml";

inline const char* starter() {
  static const std::string text = std::string(R"yaml(
vars:
  files: ${cache_dir}/video-starter     # `prepare` and `run` write the titles here
)yaml") + kNginxService + R"yaml(
load:
  rate: 5         # viewings that start in a second; leave it out for a fixed number of `clients`
  duration: 5s
  timeout: 10s    # for each chunk

# `search` finds the highest load that meets every rule.
qos:
  - {counter: failed_viewings, at_most: 0}
search: {from: 5}

workload:
  time_scale: 10      # viewers play ten times as fast, which shortens a trial
  titles: {count: 20, duration: 3min, popularity: {zipf: {exponent: 0.8}}}
  qualities: [{name: sd, bit_rate: 420kbps}]
  files: {dir: "${files}", content: sparse}     # `real` takes disk space, and reads the disk
)yaml";
  return text.c_str();
}

}  // namespace loadline::video
