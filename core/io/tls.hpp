#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/spec/node.hpp"
#include "loadline/plugin.h"

struct ll_tls {};
struct ssl_ctx_st;  // NOLINT(readability-identifier-naming): OpenSSL's
struct ssl_st;      // NOLINT(readability-identifier-naming)

namespace loadline {

struct TlsSettings {
  bool verify = true;
  std::string ca_file;  ///< Empty: the system's authorities.
  std::string cert_file;
  std::string key_file;
  std::string server_name;  ///< Empty: the server's host.
};

/// What all TLS connections of a workload share.
class TlsContext : public ll_tls {
 public:
  /// Throws std::runtime_error if a file cannot be used.
  explicit TlsContext(const TlsSettings& settings);

  [[nodiscard]] const ll_tls_settings& settings() const { return lent_; }

 private:
  friend class TlsSession;
  std::unique_ptr<ssl_ctx_st, void (*)(ssl_ctx_st*)> context_;
  std::unique_ptr<const TlsSettings> settings_;  ///< Stays in place, for `lent_`.
  ll_tls_settings lent_;
};

/// The client's side of one TLS connection. It only turns bytes into bytes, so that the socket
/// keeps its batching and its timestamps.
class TlsSession {
 public:
  TlsSession(const TlsContext& context, const std::string& host);

  [[nodiscard]] bool is_established() const;
  /// Moves all of `plain` to the end of `wire`. The session is established.
  void encrypt(std::string& plain, std::string& wire);
  /// Takes bytes from the server, or none to start the handshake. Appends what they hold to
  /// `plain`, and any answer to `wire`. Returns why the session has ended, if it has.
  std::string decrypt(std::string_view received, std::string& plain, std::string& wire);

 private:
  void collect_output(std::string& wire);

  std::unique_ptr<ssl_st, void (*)(ssl_st*)> session_;
};

/// Nothing for `false`.
std::optional<TlsContext> read_tls(const Node& node);

}  // namespace loadline
