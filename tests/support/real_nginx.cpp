#include "tests/support/real_nginx.hpp"

#include <fmt/core.h>

#include <sstream>

#include "core/io/address.hpp"

namespace loadline::testing {
namespace {

constexpr const char* kNginxConfiguration = R"(
{}
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{ worker_connections 4096; }}
http {{
  log_format json escape=json '{{"end":$msec,"took":$request_time,"connection":$connection,'
    '"status":"$status","bytes":$body_bytes_sent,"method":"$request_method","path":"$request_uri",'
    '"range":"$http_range","viewing":"$http_x_playback_session_id","from":"$remote_addr",'
    '"cookie":"$http_cookie","protocol":"$server_protocol","encoding":"$sent_http_content_encoding"}}';
  access_log access.log json;
  client_body_temp_path .; fastcgi_temp_path .; proxy_temp_path .; scgi_temp_path .; uwsgi_temp_path .;
  sendfile on; keepalive_requests 1000000;
  {}
  server {{
    listen 127.0.0.1:{} sndbuf=128k; listen 127.0.0.1:{} ssl http2 sndbuf=128k;
    ssl_certificate {}; ssl_certificate_key {};
    root {};
    {}
  }}
}})";

const char* modules_for(const std::string& settings) {
  return settings.find("nchan_") != std::string::npos
             ? "load_module /usr/lib/nginx/modules/ngx_nchan_module.so;"
             : "";
}

}  // namespace

RealNginx::RealNginx(const std::string& settings, const std::string& http_settings,
                     std::uint16_t port)
    : port_(port) {
  folder_.write("nginx.conf", fmt::format(fmt::runtime(kNginxConfiguration), modules_for(settings),
                                          http_settings, port_, tls_port_, certificate_.file,
                                          certificate_.key, files_.path(), settings));
  process_.emplace(std::vector<std::string>{"/usr/sbin/nginx", "-p", folder_.path(), "-e", "stderr",
                                            "-c", "nginx.conf"});
  wait_until([&] {
    if (process_->err().find("[emerg]") != std::string::npos)
      throw std::runtime_error(process_->err());
    return try_connect(resolve({"127.0.0.1", tls_port_}).front(), kSecond) == 0;
  });
}

std::string RealNginx::url(const std::string& scheme) const {
  return fmt::format("{}://127.0.0.1:{}", scheme, scheme == "https" ? tls_port_ : port_);
}

void RealNginx::add_file(const std::string& name, std::uint64_t size) const {
  std::filesystem::resize_file(files_.write(name, ""), size);
}

std::vector<nlohmann::json> RealNginx::requests() const {
  std::vector<nlohmann::json> all;
  std::istringstream lines(folder_.read("access.log"));
  for (std::string line; std::getline(lines, line) && !lines.eof();)
    all.push_back(nlohmann::json::parse(line));
  return all;
}

void RealNginx::wait_for_requests(std::size_t count) const {
  wait_until([&] { return requests().size() >= count; });
}

}  // namespace loadline::testing
