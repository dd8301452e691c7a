#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "tests/support/certificate.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {

/// Debian's nginx, on loopback, serving a folder of its own over HTTP and HTTPS.
class RealNginx {
 public:
  /// `settings` go into its `server` block, and `http_settings` around that.
  explicit RealNginx(const std::string& settings = "", const std::string& http_settings = "",
                     std::uint16_t port = unused_port());

  /// `scheme` is http or https.
  [[nodiscard]] std::string url(const std::string& scheme = "http") const;
  [[nodiscard]] const Scratch& files() const { return files_; }
  [[nodiscard]] const Certificate& certificate() const { return certificate_; }
  /// A sparse one.
  void add_file(const std::string& name, std::uint64_t size) const;
  void signal(int number) const { process_->signal(number); }

  /// Its access log so far. See the source for the fields; all are text but the times and counts.
  [[nodiscard]] std::vector<nlohmann::json> requests() const;
  void wait_for_requests(std::size_t count) const;

 private:
  Scratch folder_;
  Scratch files_;
  Certificate certificate_;
  std::uint16_t port_;
  std::uint16_t tls_port_ = unused_port();
  std::optional<Child> process_;
};

}  // namespace loadline::testing
