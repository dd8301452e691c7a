#include "http/transfer.hpp"

#include <climits>
#include <cstring>

namespace loadline::http {

UserState::UserState() : share_(curl_share_init(), curl_share_cleanup) {
  for (const curl_lock_data kind :
       {CURL_LOCK_DATA_CONNECT, CURL_LOCK_DATA_SSL_SESSION, CURL_LOCK_DATA_COOKIE}) {
    if (curl_share_setopt(get(), CURLSHOPT_SHARE, kind) != CURLSHE_OK) throw std::bad_alloc();
  }
}

void Lines::add(const std::string& line) {
  curl_slist* longer = curl_slist_append(get(), line.c_str());
  if (longer == nullptr) throw std::bad_alloc();
  if (!list_) list_.reset(longer);
}

Transfer::Transfer(CurlLoop& loop, const UserState& user, const Origin& origin, const ll_tls* tls,
                   const ll_connection_options& socket)
    : loop_(loop), socket_(socket), easy_(curl_easy_init(), curl_easy_cleanup) {
  socket_.size = sizeof socket_;
  socket_.server = origin.index;
  set(CURLOPT_PRIVATE, this);
  set(CURLOPT_SHARE, user.get());
  set(CURLOPT_ERRORBUFFER, error_.data());
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_PROXY, "");  // or http_proxy and its like would reroute the load
  set(CURLOPT_PROTOCOLS_STR, "http,https");
  set(CURLOPT_PATH_AS_IS, 1L);
  // The host has the timeouts, and the server decides how long a connection may idle.
  set(CURLOPT_CONNECTTIMEOUT, 86400L);
  set(CURLOPT_MAXAGE_CONN, long{INT_MAX});
  if (origin.is_unix()) {
    set(CURLOPT_UNIX_SOCKET_PATH, origin.address.c_str());
  } else {
    route_.add("::" + origin.address);
    set(CURLOPT_CONNECT_TO, route_.get());
  }
  // The bundle has the same authorities. With a folder too, libcurl loads it for each connection.
  set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));
  if (tls != nullptr) set_tls(*sdk::host().tls_settings(tls));
  set_callbacks();
}

void Transfer::set_callbacks() {
  set(CURLOPT_PREREQDATA, this);
  set(
      CURLOPT_PREREQFUNCTION, +[](void* user_data, char*, char*, int, int) {
        auto& self = *static_cast<Transfer*>(user_data);
        if (self.times_sent_ > 0 && !self.may_resend_) return CURL_PREREQFUNC_ABORT;
        ++self.times_sent_;
        return CURL_PREREQFUNC_OK;
      });
  set(CURLOPT_OPENSOCKETDATA, this);
  set(
      CURLOPT_OPENSOCKETFUNCTION, +[](void* user_data, curlsocktype, curl_sockaddr*) {
        auto& self = *static_cast<Transfer*>(user_data);
        if (!self.may_connect_) return CURL_SOCKET_BAD;
        ++self.connects_;
        self.has_new_socket_ = true;
        return sdk::host().socket_open(self.loop_.worker().handle(), &self.socket_);
      });
  set(CURLOPT_CLOSESOCKETDATA, &loop_.sockets_);  // a connection may outlive this transfer
  set(
      CURLOPT_CLOSESOCKETFUNCTION, +[](void* sockets, curl_socket_t socket) {
        return static_cast<SocketWatches*>(sockets)->close(socket);
      });
  set(CURLOPT_HEADERDATA, this);
  set(
      CURLOPT_HEADERFUNCTION, +[](char* line, std::size_t, std::size_t size, void* user_data) {
        auto& self = *static_cast<Transfer*>(user_data);
        self.loop_.worker().guard([&] { self.on_header_line({line, size}); });
        return size;
      });
  set(CURLOPT_WRITEDATA, this);
  set(
      CURLOPT_WRITEFUNCTION, +[](char* bytes, std::size_t, std::size_t size, void* user_data) {
        auto& self = *static_cast<Transfer*>(user_data);
        Flow flow = Flow::kGiveUp;
        self.loop_.worker().guard([&] { flow = self.on_body({bytes, size}); });
        if (flow == Flow::kOfferAgain) return std::size_t{CURL_WRITEFUNC_PAUSE};
        return flow == Flow::kGoOn ? size : 0;
      });
}

void Transfer::set_tls(const ll_tls_settings& settings) {
  set(CURLOPT_SSL_VERIFYPEER, settings.verify ? 1L : 0L);
  set(CURLOPT_SSL_VERIFYHOST, settings.verify ? 2L : 0L);
  if (*settings.ca_file != '\0') set(CURLOPT_CAINFO, settings.ca_file);
  if (*settings.cert_file != '\0') set(CURLOPT_SSLCERT, settings.cert_file);
  if (*settings.key_file != '\0') set(CURLOPT_SSLKEY, settings.key_file);
}

void Transfer::set_method(const std::string& method, std::optional<std::string_view> body) {
  set(CURLOPT_HTTPGET, 1L);
  if (method == "HEAD") set(CURLOPT_NOBODY, 1L);
  if (body) {
    set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(body->size()));
    set(CURLOPT_COPYPOSTFIELDS, body->empty() ? "" : body->data());
  }
  const bool is_implied = body ? method == "POST" : method == "GET" || method == "HEAD";
  set(CURLOPT_CUSTOMREQUEST, is_implied ? nullptr : method.c_str());
}

void Transfer::start() {
  is_running_ = true;
  times_sent_ = 0;
  result_.reset();
  loop_.add(*this);
}

void Transfer::stop() {
  if (std::exchange(is_running_, false)) loop_.remove(*this);
}

void Transfer::resume() {
  curl_easy_pause(easy(), CURLPAUSE_CONT);
  loop_.kick();
}

long Transfer::status() const {
  long code = 0;
  curl_easy_getinfo(easy(), CURLINFO_RESPONSE_CODE, &code);
  return code;
}

void Transfer::deliver_news() {
  if (!result_) {
    on_news(std::nullopt);
    return;
  }
  const std::string cause = *result_ == CURLE_OK ? "" : explain(*result_);
  stop();
  on_news(cause);
}

/// Reports group errors by their text, so it holds no times or counts.
std::string Transfer::explain(CURLcode result) {
  long number = 0;
  curl_easy_getinfo(easy(), CURLINFO_OS_ERRNO, &number);
  const auto error = static_cast<int>(number);
  const auto count_failure = [&](int cause, bool was_connected) {
    sdk::host().socket_failed(loop_.worker().handle(), cause, was_connected);
  };
  switch (result) {
    case CURLE_COULDNT_CONNECT:
      if (!may_connect_) return kNeedsConnection;
      count_failure(error, false);
      return error != 0 ? std::strerror(error) : curl_easy_strerror(result);
    case CURLE_PEER_FAILED_VERIFICATION:
    case CURLE_SSL_CONNECT_ERROR:
      count_failure(0, false);
      return std::string("TLS: ") + error_.data();
    case CURLE_ABORTED_BY_CALLBACK:
    case CURLE_GOT_NOTHING:
    case CURLE_PARTIAL_FILE:
    case CURLE_RECV_ERROR:
    case CURLE_SEND_ERROR:
      count_failure(0, true);
      return "connection closed by the server";
    default:
      return curl_easy_strerror(result);
  }
}

}  // namespace loadline::http
