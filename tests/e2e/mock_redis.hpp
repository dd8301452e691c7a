#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tests/support/mock_server.hpp"

namespace loadline::testing {

using RedisWords = std::vector<std::string>;

/// For a MockServer: answers each command of Redis's protocol.
inline std::function<void(Peer&)> answer_commands(
    std::function<std::string(const RedisWords&)> answer) {
  return [answer = std::move(answer)](Peer& peer) {
    while (const std::optional<std::string> header = peer.read_line()) {
      RedisWords words(std::stoul(header->substr(1)));
      for (std::string& word : words) {
        word = peer.read(std::stoul(peer.read_line().value_or("$0").substr(1)));
        if (peer.read(2) != "\r\n") return;
      }
      peer.write(answer(words));
    }
  };
}

inline std::string redis_string(const std::string& text) {
  return "$" + std::to_string(text.size()) + "\r\n" + text + "\r\n";
}

/// 400 arrivals, all of which count, and none of which times out.
inline const std::string kRedisSpec = R"(
plugin: redis
load: {rate: 2000, arrivals: uniform, clients: 4, warmup: 0s, duration: 200ms, timeout: 20s, spin: false, seed: 1}
workload: {keys: {count: 200}}
)";

}  // namespace loadline::testing
