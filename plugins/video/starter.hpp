#pragma once

#include <string>

#include "http/nginx_service.hpp"

namespace loadline::video {

/// It serves the variable `files`.
inline std::string file_service() {
  return http::nginx_service(R"(root "${files}"; sendfile on;)");
}

inline const char* starter() {
  static const std::string text = std::string(R"yaml(
vars:
  files: ${cache_dir}/video-starter     # `prepare` and `run` write the titles here
)yaml") + file_service() + R"yaml(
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
