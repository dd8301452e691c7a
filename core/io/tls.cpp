#include "core/io/tls.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <array>
#include <cstring>
#include <stdexcept>

#include "core/spec/values.hpp"

namespace loadline {
namespace {

std::string take_error() {
  const unsigned long code = ERR_get_error();
  ERR_clear_error();
  const char* reason =
      ERR_SYSTEM_ERROR(code) ? std::strerror(ERR_GET_REASON(code)) : ERR_reason_error_string(code);
  return reason != nullptr ? reason : "unknown error";
}

void require(int result, const std::string& file) {
  if (result != 1) throw std::runtime_error("cannot use " + file + ": " + take_error());
}

}  // namespace

TlsContext::TlsContext(const TlsSettings& settings)
    : context_(SSL_CTX_new(TLS_client_method()), SSL_CTX_free),
      settings_(std::make_unique<TlsSettings>(settings)),
      lent_{sizeof lent_,
            settings.verify,
            settings_->ca_file.c_str(),
            settings_->cert_file.c_str(),
            settings_->key_file.c_str(),
            settings_->server_name.c_str()} {
  SSL_CTX* context = context_.get();
  if (context == nullptr) throw std::runtime_error(take_error());
  SSL_CTX_set_verify(context, settings.verify ? SSL_VERIFY_PEER : SSL_VERIFY_NONE, nullptr);
  if (!settings.ca_file.empty()) {
    require(SSL_CTX_load_verify_file(context, settings.ca_file.c_str()), settings.ca_file);
  } else if (settings.verify) {
    SSL_CTX_set_default_verify_paths(context);
  }
  if (settings.cert_file.empty()) return;
  const std::string& key = settings.key_file.empty() ? settings.cert_file : settings.key_file;
  // A key with a passphrase is an error, not a prompt.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });
  require(SSL_CTX_use_certificate_chain_file(context, settings.cert_file.c_str()),
          settings.cert_file);
  require(SSL_CTX_use_PrivateKey_file(context, key.c_str(), SSL_FILETYPE_PEM), key);
}

TlsSession::TlsSession(const TlsContext& context, const std::string& host)
    : session_(SSL_new(context.context_.get()), SSL_free) {
  SSL* session = session_.get();
  if (session == nullptr) throw std::bad_alloc();
  SSL_set_bio(session, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  SSL_set_connect_state(session);
  std::string name = context.settings_->server_name.empty() ? host : context.settings_->server_name;
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), name.c_str()) != 1) {
    SSL_set1_host(session, name.c_str());
    SSL_ctrl(session, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, name.data());
  }
  ERR_clear_error();
}

bool TlsSession::is_established() const { return SSL_is_init_finished(session_.get()) == 1; }

void TlsSession::encrypt(std::string& plain, std::string& wire) {
  if (plain.empty()) return;
  // Writing to memory cannot be partial. It fails only on a dead session, which decrypt reports.
  std::size_t written = 0;
  SSL_write_ex(session_.get(), plain.data(), plain.size(), &written);
  plain.clear();
  collect_output(wire);
}

std::string TlsSession::decrypt(std::string_view received, std::string& plain, std::string& wire) {
  SSL* session = session_.get();
  BIO_write(SSL_get_rbio(session), received.data(), static_cast<int>(received.size()));
  std::array<char, SSL3_RT_MAX_PLAIN_LENGTH> record;
  int size = 0;
  while ((size = SSL_read(session, record.data(), static_cast<int>(record.size()))) > 0) {
    plain.append(record.data(), static_cast<std::size_t>(size));
  }
  collect_output(wire);
  const int error = SSL_get_error(session, size);
  if (error == SSL_ERROR_WANT_READ) return "";
  if (error == SSL_ERROR_ZERO_RETURN) return "connection closed by the server";
  const std::string reason = take_error();
  const long verdict = SSL_get_verify_result(session);
  const bool is_untrusted = verdict != X509_V_OK && SSL_get_verify_mode(session) != SSL_VERIFY_NONE;
  return "TLS: " + (is_untrusted ? X509_verify_cert_error_string(verdict) : reason);
}

void TlsSession::collect_output(std::string& wire) {
  BIO* output = SSL_get_wbio(session_.get());
  const std::size_t pending = BIO_ctrl_pending(output);
  if (pending == 0) return;
  wire.resize(wire.size() + pending);
  std::size_t taken = 0;
  BIO_read_ex(output, wire.data() + wire.size() - pending, pending, &taken);
}

std::optional<TlsContext> read_tls(const Node& node) {
  TlsSettings settings;
  if (node.is_map()) {
    allow_keys(node, {"verify", "ca_file", "cert_file", "key_file", "server_name"});
    if (const Node* verify = node.find("verify")) settings.verify = read_flag(*verify);
    if (const Node* name = node.find("server_name")) settings.server_name = read_text(*name);
    if (const Node* file = node.find("ca_file")) settings.ca_file = read_path(*file);
    if (const Node* file = node.find("key_file")) settings.key_file = read_path(*file);
    if (node.find("cert_file") != nullptr || !settings.key_file.empty()) {
      settings.cert_file = read_path(node.require("cert_file", "client.pem"));
    }
  } else if (!read_flag(node)) {
    return std::nullopt;
  }
  try {
    return TlsContext(settings);
  } catch (const std::runtime_error& error) {
    node.reject(std::string(error.what()) + ". Name a readable PEM file with no passphrase.");
  }
}

}  // namespace loadline
