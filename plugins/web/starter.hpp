#pragma once

#include <string>

#include "http/nginx_service.hpp"

namespace loadline::web {

inline const char* starter() {
  static const std::string text = http::nginx_service(R"(return 200 "hello $arg_q";)") + R"yaml(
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
  return text.c_str();
}

}  // namespace loadline::web
