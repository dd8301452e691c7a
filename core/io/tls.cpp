#include "core/io/tls.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <cstring>
#include <stdexcept>

#include "core/spec/values.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline {
namespace {

/// A session's buffers take 34 KB. So many of a thread's sessions keep them while idle, which
/// spares two allocations for each request.
constexpr int kSessionsThatKeepBuffers = 128;
thread_local int open_sessions = 0;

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

const TlsContext& default_tls_context() {
  static const TlsContext context({});
  return context;
}

TlsSession::TlsSession(const ll_connection_options& options, const std::string& host,
                       std::string& wire, TlsTicket* ticket)
    : wire_(wire),
      ticket_(ticket),
      session_(SSL_new(static_cast<const TlsContext*>(options.tls)->context_.get()), SSL_free) {
  SSL* session = session_.get();
  if (session == nullptr) throw std::bad_alloc();
  BIO* bio = make_bio();
  SSL_set_bio(session, bio, bio);
  SSL_set_connect_state(session);
  std::string name = static_cast<const TlsContext*>(options.tls)->settings_->server_name;
  if (name.empty()) name = options.tls_name != nullptr ? options.tls_name : host;
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), name.c_str()) != 1) {
    SSL_set1_host(session, name.c_str());
    SSL_ctrl(session, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, name.data());
  }
  std::vector<unsigned char> offer;
  for (std::string_view rest = options.tls_protocols != nullptr ? options.tls_protocols : "";
       !rest.empty();) {
    const std::string_view protocol = sdk::take_field(rest, ',');
    offer.push_back(static_cast<unsigned char>(protocol.size()));
    offer.insert(offer.end(), protocol.begin(), protocol.end());
  }
  SSL_set_alpn_protos(session, offer.data(), static_cast<unsigned>(offer.size()));
  if (ticket != nullptr && *ticket) SSL_set_session(session, ticket->get());
  ERR_clear_error();
  if (++open_sessions > kSessionsThatKeepBuffers) SSL_set_mode(session, SSL_MODE_RELEASE_BUFFERS);
}

TlsSession::~TlsSession() {
  --open_sessions;
  // OpenSSL would not resume a session that ended without a goodbye.
  SSL_set_shutdown(session_.get(), SSL_SENT_SHUTDOWN);
}

/// It reads `input_` and writes `wire_`. OpenSSL's memory BIOs would copy everything once more.
BIO* TlsSession::make_bio() {
  static const std::unique_ptr<BIO_METHOD, void (*)(BIO_METHOD*)> method = [] {
    BIO_METHOD* made = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_SOURCE_SINK, "loadline");
    BIO_meth_set_read_ex(made, [](BIO* bio, char* out, std::size_t room, std::size_t* size) {
      std::string_view& input = static_cast<TlsSession*>(BIO_get_data(bio))->input_;
      *size = input.copy(out, room);
      input.remove_prefix(*size);
      *size > 0 ? BIO_clear_retry_flags(bio) : BIO_set_retry_read(bio);
      return *size > 0 ? 1 : 0;
    });
    BIO_meth_set_write_ex(
        made, [](BIO* bio, const char* data, std::size_t size, std::size_t* done) {
          static_cast<TlsSession*>(BIO_get_data(bio))->wire_.append(data, *done = size);
          return 1;
        });
    BIO_meth_set_ctrl(
        made, [](BIO*, int command, long, void*) { return command == BIO_CTRL_FLUSH ? 1L : 0L; });
    return std::unique_ptr<BIO_METHOD, void (*)(BIO_METHOD*)>(made, BIO_meth_free);
  }();
  BIO* bio = BIO_new(method.get());
  if (bio == nullptr) throw std::bad_alloc();
  BIO_set_data(bio, this);
  BIO_set_init(bio, 1);
  return bio;
}

bool TlsSession::is_established() const { return SSL_is_init_finished(session_.get()) == 1; }

bool TlsSession::is_resumed() const { return SSL_session_reused(session_.get()) == 1; }

std::string TlsSession::protocol() const {
  const unsigned char* name = nullptr;
  unsigned size = 0;
  SSL_get0_alpn_selected(session_.get(), &name, &size);
  return {name, name + size};
}

void TlsSession::encrypt(std::string& plain) {
  if (plain.empty()) return;
  // Writing to memory cannot be partial. It fails only on a dead session, which decrypt reports.
  std::size_t written = 0;
  SSL_write_ex(session_.get(), plain.data(), plain.size(), &written);
  plain.clear();
}

TlsSession::Decrypted TlsSession::decrypt(std::string_view received, std::span<char> plain) {
  input_ = received;
  Decrypted done;
  int result = 0;
  do {
    result = SSL_read(session_.get(), plain.data() + done.size,
                      static_cast<int>(plain.size() - done.size));
    done.size += static_cast<std::size_t>(std::max(result, 0));
  } while (result > 0 && !input_.empty());
  if (result <= 0) done.fault = fault_after(result);
  if (ticket_ != nullptr) keep_ticket();
  return done;
}

std::string TlsSession::fault_after(int result) {
  const SSL* session = session_.get();
  const int error = SSL_get_error(session, result);
  if (error == SSL_ERROR_WANT_READ) return "";
  if (error == SSL_ERROR_ZERO_RETURN) return LL_CLOSED_BY_SERVER;
  const std::string reason = take_error();
  const long verdict = SSL_get_verify_result(session);
  if (verdict == X509_V_OK || SSL_get_verify_mode(session) == SSL_VERIFY_NONE)
    return LL_TLS_FAILED + reason;
  return std::string(LL_TLS_FAILED "the certificate is not trusted: ") +
         X509_verify_cert_error_string(verdict);
}

/// With TLS 1.3, tickets come at any time after the handshake.
void TlsSession::keep_ticket() {
  SSL_SESSION* latest = SSL_get_session(session_.get());
  if (latest != ticket_->get() && is_established() && SSL_SESSION_is_resumable(latest) == 1)
    *ticket_ = TlsTicket(SSL_get1_session(session_.get()), SSL_SESSION_free);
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
