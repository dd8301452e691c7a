#pragma once

#include <gtest/gtest.h>

#include <chrono>
#include <optional>

#include "tests/support/mock_server.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_nginx.hpp"
#include "tests/support/real_redis.hpp"

namespace loadline::testing {

/// For what must hold of each bundled plugin. Instantiate it with kEveryPlugin.
class EveryPlugin : public ::testing::TestWithParam<std::string> {
 protected:
  /// 200 arrivals of one request each, evenly over a second. It has the plugin's real server as a
  /// service, and takes under 100 ms at p95 for its QoS.
  [[nodiscard]] static std::string spec();
  [[nodiscard]] static bool is(const std::string& plugin) { return GetParam() == plugin; }
  [[nodiscard]] static bool is_store() { return is("memcached") || is("redis"); }

  /// Starts the real server, always on the same port and in place of the last. Returns its address.
  std::string start_server(const std::string& host = "127.0.0.1");
  std::string start_https_server();
  void signal_server(int number) const;
  [[nodiscard]] std::uint64_t requests_served() const;
  void wait_for_load() const;

  /// For a mock: answers each request well, after `on_request` has seen its first line.
  static std::function<void(Peer&)> answer(std::function<void(const std::string&)> on_request);

 private:
  std::uint16_t port_ = unused_port();
  std::optional<RealMemcached> memcached_;
  std::optional<RealRedis> redis_;
  std::optional<RealNginx> nginx_;
};

inline const auto kEveryPlugin = ::testing::Values("memcached", "redis", "video", "web");
/// For slow tests of the core's accounting, in which one key-value store stands for both.
inline const auto kEveryKindOfPlugin = ::testing::Values("memcached", "video", "web");
inline std::string plugin_name(const ::testing::TestParamInfo<std::string>& info) {
  return info.param;
}

/// Sends SIGSTOP and, after about `length`, SIGCONT. Returns the time between, in microseconds.
double freeze(const std::function<void(int)>& signal, std::chrono::milliseconds length);

/// How many errors of the first trial have `text` in their cause.
double errors_with(const Finished& run, const std::string& text);

}  // namespace loadline::testing
