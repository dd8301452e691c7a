#include "tests/support/every_plugin.hpp"

#include <fmt/core.h>

#include <csignal>

#include "core/base/clock.hpp"
#include "tests/support/mock_http.hpp"

namespace loadline::testing {
namespace {

constexpr std::size_t kTitleSize = 10'000;

constexpr const char* kNginxService = R"(
vars: {files: "${cache_dir}", server_workers: 1, server_connections: 1000, access_log: /dev/null}
services:
  nginx:
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files: {nginx.conf: ")" SOURCE_DIR R"(/workloads/video/nginx.conf"}
)";

}  // namespace

std::string EveryPlugin::spec() {
  const std::string head = fmt::format(R"(
plugin: {}
load: {{rate: 200, arrivals: uniform, clients: {}, warmup: 0s, duration: 1s, timeout: 300ms, spin: false}}
qos: [{{percentile: 95, under: 100ms}}]
)",
                                       GetParam(), is("video") ? 1000 : 8);
  if (is_store()) {
    return head + "services: {cache: {command: " +
           (is("redis") ? R"([redis-server, --bind, "${host}", --port, "${port}", --save, ""])"
                        : R"([memcached, -l, "${host}", -p, "${port}", -u, "${user}"])") +
           "}}\nworkload: {mix: {get: 1}, keys: {count: 1G}, server_stats: false}\n";
  }
  return head + kNginxService +
         (is("video") ? R"(
workload:
  steady_start: false
  titles: {count: 1, duration: 1s, popularity: uniform}
  qualities: [{name: sd, bit_rate: 80kbps}]
  chunk: 100ms
  watched: 5%
  files: {dir: "${files}", content: sparse}
)"
                      : R"(
workload:
  random: {word: {letters: 12}}
  operations: {page: {steps: [{get: "/full-sd-00001.mp4?{{word}}", expect: {status: [200, 404]}}]}}
)");
}

std::string EveryPlugin::start_server(const std::string& host) {
  if (is("memcached")) return memcached_.emplace(std::vector<std::string>(), host, port_).address();
  if (is("redis")) {
    redis_.emplace(std::vector<std::string>{"--bind", host, "--port", std::to_string(port_)});
    return host == "::1" ? fmt::format("[::1]:{}", port_) : fmt::format("{}:{}", host, port_);
  }
  nginx_.emplace(host == "::1" ? fmt::format("listen [::1]:{};", port_) : "", "", port_)
      .add_file("full-sd-00001.mp4", kTitleSize);
  return host == "::1" ? fmt::format("[::1]:{}", port_) : nginx_->url();
}

std::string EveryPlugin::start_https_server() {
  nginx_.emplace(fmt::format("listen 127.0.0.1:{} ssl http2;", port_))
      .add_file("full-sd-00001.mp4", kTitleSize);
  return fmt::format("https://127.0.0.1:{}", port_);
}

void EveryPlugin::signal_server(int number) const {
  memcached_ ? memcached_->signal(number)
  : redis_   ? redis_->signal(number)
             : nginx_->signal(number);
}

std::uint64_t EveryPlugin::requests_served() const {
  if (redis_) return static_cast<std::uint64_t>(redis_->figure("cmdstat_get:calls="));
  return memcached_ ? memcached_->stat("cmd_get") : nginx_->requests().size();
}

void EveryPlugin::wait_for_load() const {
  wait_until([&] { return requests_served() > 0; });
}

std::function<void(Peer&)> EveryPlugin::answer(std::function<void(const std::string&)> on_request) {
  if (is_store()) {
    return answer_lines([on_request = std::move(on_request),
                         is_redis = is("redis")](const std::string& line) -> const char* {
      // Of the five lines of Redis's GET, the key is the last.
      if (line == "GET" || line.starts_with('*') || line.starts_with('$')) return "";
      on_request(line);
      return is_redis ? "$-1\r\n" : "END\r\n";
    });
  }
  const std::string body(kTitleSize / 10, 'x');
  const std::string reply = is("video")
                                ? http_reply(206, body, "Content-Range: bytes 0-999/10000\r\n")
                                : http_reply(200, body);
  return answer_http(
      [on_request = std::move(on_request), reply](const HttpRequest& request, Peer& peer) {
        on_request(request.target);
        peer.write(reply);
        return true;
      });
}

double freeze(const std::function<void(int)>& signal, std::chrono::milliseconds length) {
  const Nanos start = read_clock();
  signal(SIGSTOP);
  std::this_thread::sleep_for(length);
  signal(SIGCONT);
  return static_cast<double>(read_clock() - start) / kMicrosecond;
}

double errors_with(const Finished& run, const std::string& text) {
  double errors = 0;
  for (const auto& [cause, count] : run.total().at("error_causes").items())
    errors += cause.find(text) != std::string::npos ? count.get<double>() : 0;
  return errors;
}

}  // namespace loadline::testing
