#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/spec/node.hpp"
#include "loadline/plugin.h"

struct ll_tls {};
struct ssl_ctx_st;      // NOLINT(readability-identifier-naming): OpenSSL's
struct ssl_st;          // NOLINT(readability-identifier-naming)
struct ssl_session_st;  // NOLINT(readability-identifier-naming)
struct bio_st;          // NOLINT(readability-identifier-naming)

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

/// The system's authorities, and no certificate of our own. Made at the first call.
const TlsContext& default_tls_context();

/// What lets a later connection resume a session. May be empty.
using TlsTicket = std::shared_ptr<ssl_session_st>;

/// The client's side of one TLS connection. It only turns bytes into bytes, so that the socket
/// keeps its batching and its timestamps.
class TlsSession {
 public:
  /// `decrypt` may give this much more than it was given: the rest of a record that had begun.
  static constexpr std::size_t kLongestRecord = std::size_t{17} * 1024;

  /// What it has to send goes to the end of `wire`. It resumes from `ticket`, and keeps that up to
  /// date, unless it is null. Both outlive it.
  TlsSession(const ll_connection_options& options, const std::string& host, std::string& wire,
             TlsTicket* ticket);
  TlsSession(const TlsSession&) = delete;
  TlsSession& operator=(const TlsSession&) = delete;
  ~TlsSession();

  [[nodiscard]] bool is_established() const;
  [[nodiscard]] bool is_resumed() const;
  /// What ALPN settled on, or "".
  [[nodiscard]] std::string protocol() const;
  /// Takes all of `plain`. The session is established.
  void encrypt(std::string& plain);

  struct Decrypted {
    std::size_t size = 0;
    std::string fault;  ///< Why the session has ended, if it has.
  };
  /// Takes bytes from the server, or none to start the handshake.
  Decrypted decrypt(std::string_view received, std::span<char> plain);

 private:
  bio_st* make_bio();
  std::string fault_after(int result);
  void keep_ticket();

  std::string_view input_;
  std::string& wire_;
  TlsTicket* ticket_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> session_;
};

/// Nothing for `false`.
std::optional<TlsContext> read_tls(const Node& node);

}  // namespace loadline
