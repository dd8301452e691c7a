#include "curl/transfer.hpp"

#include <openssl/ssl.h>

#include <climits>
#include <cstring>

#include <charconv>
#include "http/reply_reader.hpp"
#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::http {
namespace {

template <class Lines>
void add_line(Lines& lines, const std::string& line) {
  curl_slist* longer = curl_slist_append(lines.get(), line.c_str());
  if (longer == nullptr) throw std::bad_alloc();
  if (!lines) lines.reset(longer);
}

template <class Value>
Value info_of(CURL* easy, CURLINFO what) {
  Value value{};
  curl_easy_getinfo(easy, what, &value);
  return value;
}

/// libcurl lets some heads pass whose framing is in doubt, such as one with two lengths.
Fault fault_in_head(std::string_view head) {
  Reply reply;
  ReplyReader reader;
  reader.begin(reply, true);
  reader.take(head);
  return reader.fault();
}

}  // namespace

UserState::UserState() : share(curl_share_init(), curl_share_cleanup) {
  for (const curl_lock_data kind : {CURL_LOCK_DATA_CONNECT, CURL_LOCK_DATA_SSL_SESSION}) {
    if (curl_share_setopt(share.get(), CURLSHOPT_SHARE, kind) != CURLSHE_OK) throw std::bad_alloc();
  }
}

template <class Value>
void Transfer::set(CURLoption option, Value value) {
  if (const CURLcode error = curl_easy_setopt(easy(), option, value); error != CURLE_OK)
    throw std::runtime_error(std::string("libcurl refused an option: ") +
                             curl_easy_strerror(error));
}

Transfer::Transfer(CurlLoop& loop, UserState& user, const Settings& settings, const Route& route)
    : loop_(loop),
      user_(user),
      settings_(settings),
      route_(route),
      easy_(curl_easy_init(), curl_easy_cleanup) {
  const Origin& origin = *route.origin;
  set(CURLOPT_PRIVATE, this);
  set(CURLOPT_SHARE, user.share.get());
  set(CURLOPT_ERRORBUFFER, error_.data());
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_PROXY, "");  // or http_proxy and its like would reroute the load
  set(CURLOPT_URL, ((origin.is_tls ? "https://" : "http://") + bracketed(origin.host)).c_str());
  // The host has the timeouts, and the server decides how long a connection may idle.
  set(CURLOPT_CONNECTTIMEOUT, 86400L);
  set(CURLOPT_MAXAGE_CONN, long{INT_MAX});
  if (origin.is_unix()) {
    set(CURLOPT_UNIX_SOCKET_PATH, origin.address.c_str());
  } else {
    add_line(address_, "::" + origin.address);
    set(CURLOPT_CONNECT_TO, address_.get());
  }
  // Requests side by side share one connection if it turns out to speak HTTP/2.
  if (origin.is_tls || settings.http2 == Settings::Http2::kAlways) set(CURLOPT_PIPEWAIT, 1L);
  if (!settings.resumes_tls) set(CURLOPT_SSL_SESSIONID_CACHE, 0L);
  // The bundle has the same authorities. With a folder too, libcurl loads it for each connection.
  set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));
  if (settings.tls != nullptr) set_tls(*sdk::host().tls_settings(settings.tls));
  set_callbacks();
}

void Transfer::set_tls(const ll_tls_settings& settings) {
  set(CURLOPT_SSL_VERIFYPEER, settings.verify ? 1L : 0L);
  set(CURLOPT_SSL_VERIFYHOST, settings.verify ? 2L : 0L);
  if (*settings.ca_file != '\0') set(CURLOPT_CAINFO, settings.ca_file);
  if (*settings.cert_file != '\0') set(CURLOPT_SSLCERT, settings.cert_file);
  if (*settings.key_file != '\0') set(CURLOPT_SSLKEY, settings.key_file);
}

void Transfer::set_callbacks() {
  for (const CURLoption data : {CURLOPT_PREREQDATA, CURLOPT_OPENSOCKETDATA, CURLOPT_HEADERDATA,
                                CURLOPT_WRITEDATA, CURLOPT_DEBUGDATA})
    set(data, this);
  set(
      CURLOPT_PREREQFUNCTION, +[](void* self, char*, char*, int, int local_port) {
        return static_cast<Transfer*>(self)->on_sending(local_port) ? CURL_PREREQFUNC_OK
                                                                    : CURL_PREREQFUNC_ABORT;
      });
  set(
      CURLOPT_OPENSOCKETFUNCTION, +[](void* user_data, curlsocktype, curl_sockaddr*) {
        auto& self = *static_cast<Transfer*>(user_data);
        if (!self.may_connect_) return CURL_SOCKET_BAD;
        self.is_opening_ = self.has_new_socket_ = true;
        const ll_connection_options socket = self.route_.socket();
        return sdk::host().socket_open(self.loop_.worker().handle(), &socket);
      });
  set(CURLOPT_CLOSESOCKETDATA, &loop_.sockets_);  // a connection may outlive this transfer
  set(
      CURLOPT_CLOSESOCKETFUNCTION, +[](void* sockets, curl_socket_t socket) {
        return static_cast<SocketWatches*>(sockets)->close(socket);
      });
  set(
      CURLOPT_HEADERFUNCTION, +[](char* line, std::size_t, std::size_t size, void* user_data) {
        auto& self = *static_cast<Transfer*>(user_data);
        self.loop_.worker().guard([&] { self.on_header_line({line, size}); });
        return self.fault_ == Fault::kNone ? size : 0;
      });
  set(
      CURLOPT_WRITEFUNCTION, +[](char* bytes, std::size_t, std::size_t size, void* user_data) {
        auto& self = *static_cast<Transfer*>(user_data);
        std::size_t taken = 0;
        self.loop_.worker().guard([&] { taken = self.on_body({bytes, size}); });
        return taken;
      });

  set(
      CURLOPT_DEBUGFUNCTION,
      +[](CURL*, curl_infotype kind, char* text, std::size_t size, void* self) {
        if (kind == CURLINFO_TEXT) static_cast<Transfer*>(self)->on_log({text, size});
        return 0;
      });
}

void Transfer::set_request(const Request& request) {
  const bool may_use_http2 = settings_.http2 != Settings::Http2::kNever;
  set(CURLOPT_HTTP_VERSION, long{request.is_http_1_0 ? CURL_HTTP_VERSION_1_0
                                 : may_use_http2     ? CURL_HTTP_VERSION_2TLS
                                                     : CURL_HTTP_VERSION_1_1});
  set(CURLOPT_VERBOSE, long{(may_use_http2 && route_.origin->is_tls) || is_plain_http2()});
  set(CURLOPT_FORBID_REUSE,
      long{!settings_.keeps_alive || (request.closes_connection && !user_.speaks_http2)});
  set(CURLOPT_FRESH_CONNECT, 0L);
  set(CURLOPT_REQUEST_TARGET, request.target.c_str());
  set(CURLOPT_HTTPGET, 1L);
  if (request.is_head()) set(CURLOPT_NOBODY, 1L);
  if (request.is_streamed()) {
    set_streamed_body(request.body_size());
  } else if (request.body) {
    set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(request.body->size()));
    set(CURLOPT_POSTFIELDS, request.body->empty() ? "" : request.body->data());
  }
  set(CURLOPT_CUSTOMREQUEST, std::string(request.method).c_str());
  if (headers_ && request.headers == header_lines_) return;
  header_lines_ = request.headers;
  headers_.reset();
  // To libcurl, "Name;" is an empty header, and "Name:" takes away one of its own.
  for (std::string_view rest = header_lines_; !rest.empty();) {
    const std::string_view line = sdk::take_line(rest);
    const std::size_t colon = line.find(':');
    add_line(headers_, trimmed(line.substr(colon + 1)).empty()
                           ? std::string(line.substr(0, colon)) + ";"
                           : std::string(line));
  }
  for (const std::string name : {"Host", "Accept", "Content-Type", "Expect"})
    if (field_values(header_lines_, name).empty()) add_line(headers_, name + ":");
  set(CURLOPT_HTTPHEADER, headers_.get());
}

void Transfer::set_streamed_body(std::uint64_t size) {
  set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(size));
  set(CURLOPT_POSTFIELDS, static_cast<const char*>(nullptr));
  set(CURLOPT_READDATA, this);
  set(
      CURLOPT_READFUNCTION, +[](char* out, std::size_t, std::size_t room, void* user_data) {
        auto& self = *static_cast<Transfer*>(user_data);
        std::optional<std::size_t> taken;
        self.loop_.worker().guard([&] { taken = self.exchange_->take_body({out, room}); });
        self.sent_at_ = sdk::now();
        return taken.value_or(CURL_READFUNC_PAUSE);
      });
  // It seeks only to send again, and on_sending rewinds.
  set(
      CURLOPT_SEEKFUNCTION, +[](void*, curl_off_t offset, int) {
        return offset == 0 ? CURL_SEEKFUNC_OK : CURL_SEEKFUNC_CANTSEEK;
      });
}

void Transfer::send(Exchange& exchange) {
  exchange_ = &exchange;
  set_request(exchange.request);
  allowance_ = exchange.first_allowance;
  sent_at_ = 0;
  refusal_ = Refusal::kNone;
  stream_ = 0;
  if (is_plain_http2()) claim_plain_http2(false);
  start();
}

// libcurl 7.88 breaks a connection if a second request on it also claims prior knowledge of HTTP/2.
// So a request claims it only once it has found no connection to use.
void Transfer::claim_plain_http2(bool opens) {
  may_connect_ = opens;
  set(CURLOPT_HTTP_VERSION,
      long{opens ? CURL_HTTP_VERSION_2_PRIOR_KNOWLEDGE : CURL_HTTP_VERSION_2TLS});
}

void Transfer::start() {
  result_.reset();
  fault_ = Fault::kNone;
  head_bytes_ = 0;
  is_paused_ = is_kept_ = false;
  loop_.add(*this);
}

void Transfer::stop() {
  if (exchange_ != nullptr) loop_.remove(*this);
  exchange_ = nullptr;
}

void Transfer::allow(std::uint64_t bytes) {
  allowance_ = bytes;
  if (bytes == 0 || !std::exchange(is_paused_, false)) return;
  curl_easy_pause(easy(), CURLPAUSE_CONT);
  loop_.kick();
}

/// libcurl treats a stream that the server refused much as one on a connection that broke. Only its
/// log tells them apart.
void Transfer::on_log(std::string_view line) {
  const auto number_after = [&](std::string_view words) -> std::optional<std::uint32_t> {
    const std::size_t at = line.find(words);
    std::uint32_t number = 0;
    if (at == std::string_view::npos) return std::nullopt;
    std::from_chars(line.begin() + at + words.size(), line.end(), number);
    return number;
  };
  // On a kept connection libcurl does not say that a stream was refused. It keeps that in mind, and
  // may then say it of a later request on which the server has acted.
  if (line.starts_with("Connection died") && is_kept_ && stream_ != 0) doubts_refusal_ = true;
  if (line.starts_with("REFUSED_STREAM") && !std::exchange(doubts_refusal_, false))
    refusal_ = Refusal::kPlain;
  if (line.starts_with("Issue another request")) leave_stream();
  // The words of libcurl 7, and those of 8.
  if (line.starts_with("Using Stream ID: ")) stream_ = number_after(": ").value_or(0);
  if (line.starts_with("[HTTP/2] [") && line.find("] OPENED stream") != std::string_view::npos)
    stream_ = number_after("] [").value_or(0);
  if (stream_ == 0 || !line.starts_with("rec") || !number_after("ved GOAWAY, error=")) return;
  constexpr std::size_t kMostGoodbyes = 100;
  if (user_.goodbyes.size() == kMostGoodbyes) user_.goodbyes.erase(user_.goodbyes.begin());
  user_.goodbyes.push_back({port_, number_after("last_stream=").value_or(UINT32_MAX)});
}

void Transfer::leave_stream() {
  for (const auto& [port, last_stream] : user_.goodbyes) {
    if (port == port_ && stream_ > last_stream)
      refusal_ = last_stream > 0 ? Refusal::kAfterOthers : Refusal::kPlain;
  }
  stream_ = 0;
}

/// Gives whether the request may go out.
bool Transfer::on_sending(int local_port) {
  port_ = local_port;
  const bool is_again = std::exchange(sent_at_, sdk::now()) != 0;
  const Refusal refusal = std::exchange(refusal_, Refusal::kNone);
  if (is_again &&
      !(refusal != Refusal::kNone ? exchange_->take_refusal(refusal == Refusal::kAfterOthers)
                                  : exchange_->take_resend())) {
    if (refusal != Refusal::kNone) fault_ = Fault::kStreamRefused;
    return false;
  }
  is_kept_ = !std::exchange(is_opening_, false);
  if (!is_kept_) note_opening();
  exchange_->rewind_body();
  return true;
}

void Transfer::note_opening() {
  std::erase_if(user_.goodbyes, [&](const UserState::Goodbye& each) { return each.port == port_; });
  const auto time_of = [&](CURLINFO what) { return info_of<curl_off_t>(easy(), what) * 1000; };
  const auto* tls = info_of<const curl_tlssessioninfo*>(easy(), CURLINFO_TLS_SSL_PTR);
  const bool is_resumed = tls != nullptr && tls->backend == CURLSSLBACKEND_OPENSSL &&
                          tls->internals != nullptr &&
                          SSL_session_reused(static_cast<const SSL*>(tls->internals)) == 1;
  exchange_->note_opening(
      {.tls_resumed = is_resumed,
       .connect_time = time_of(CURLINFO_CONNECT_TIME_T) - time_of(CURLINFO_NAMELOOKUP_TIME_T),
       .tls_time = time_of(CURLINFO_APPCONNECT_TIME_T) - time_of(CURLINFO_CONNECT_TIME_T)},
      route_.origin->is_tls);
}

void Transfer::on_header_line(std::string_view line) {
  Reply& reply = exchange_->reply;
  if (exchange_->bytes_read == 0) exchange_->note_first_byte(sent_at_);
  exchange_->bytes_read += line.size();
  head_bytes_ += line.size();
  if (head_bytes_ > kLongestHead) fault_ = Fault::kLongHead;
  if (reply.has_head() || fault_ != Fault::kNone) return;  // trailers are not kept
  reply.head += line;
  if (line != "\r\n" && line != "\n") return;
  const bool is_http2 = reply.head.starts_with("HTTP/2 ");
  fault_ = is_http2                                      ? Fault::kNone
           : settings_.http2 == Settings::Http2::kAlways ? Fault::kNoHttp2
                                                         : fault_in_head(reply.head);
  reply.wire_size += reply.head.size();
  const auto status = static_cast<int>(info_of<long>(easy(), CURLINFO_RESPONSE_CODE));
  if (status < 200 || fault_ != Fault::kNone) {
    reply.head.clear();
    return;
  }
  reply.status = status;
  reply.version = is_http2                             ? Version::kHttp2
                  : reply.head.starts_with("HTTP/1.0") ? Version::kHttp10
                                                       : Version::kHttp11;
  reply.read_fields();
  user_.speaks_http2 = is_http2;
  head_bytes_ = 0;
  exchange_->note_head();
  if (exchange_->is_paced()) loop_.post(*this);
}

std::size_t Transfer::on_body(std::string_view bytes) {
  is_paused_ = allowance_ == 0;
  if (is_paused_) return CURL_WRITEFUNC_PAUSE;
  if (allowance_ != LL_NO_LIMIT) allowance_ -= std::min<std::uint64_t>(allowance_, bytes.size());
  exchange_->bytes_read += bytes.size();
  fault_ = exchange_->reply.add_body(bytes);
  if (exchange_->is_paced()) loop_.post(*this);
  return fault_ == Fault::kNone ? bytes.size() : 0;
}

/// libcurl resends by itself only five times in a handle's life, and not after every kind of close.
bool Transfer::try_again(CURLcode result) {
  const bool had_stream = stream_ != 0;
  leave_stream();
  const bool is_refused = had_stream && refusal_ != Refusal::kNone && exchange_->bytes_read == 0;
  const bool has_broken = result == CURLE_SEND_ERROR || result == CURLE_RECV_ERROR ||
                          result == CURLE_PARTIAL_FILE || result == CURLE_GOT_NOTHING;
  const bool needs_connection = (result == CURLE_COULDNT_CONNECT && !may_connect_) ||
                                (!is_refused && has_broken && is_kept_ && exchange_->may_resend());
  if (!is_refused && !needs_connection) return false;
  loop_.remove(*this);
  set(CURLOPT_FRESH_CONNECT, long{needs_connection});
  if (is_plain_http2()) claim_plain_http2(needs_connection);
  start();
  return true;
}

void Transfer::deliver_news() {
  Exchange& exchange = *exchange_;
  if (!result_) {
    exchange.report_progress();
    return;
  }
  const CURLcode result = *result_;
  if (result != CURLE_OK && try_again(result)) return;
  if (result != CURLE_OK || !exchange.reply.has_head()) exchange.failure = explain(result);
  stop();
  exchange.end();
}

Fault Transfer::fault_for(CURLcode result) const {
  const auto says = [&](const char* words) { return std::strstr(error_.data(), words) != nullptr; };
  if (fault_ != Fault::kNone) return fault_;
  if (result == CURLE_OUT_OF_MEMORY || says("oo large")) return Fault::kLongHead;
  if (says("chunked-encoding")) return Fault::kBadChunks;
  switch (result) {
    case CURLE_UNSUPPORTED_PROTOCOL:
    case CURLE_WEIRD_SERVER_REPLY:
      if (says("Content-Length")) return Fault::kBadLength;
      return exchange_->reply.head.empty() ? Fault::kNotHttp : Fault::kBadHeader;
    case CURLE_BAD_CONTENT_ENCODING:
      return Fault::kBadEncoding;
    case CURLE_HTTP2:
      return user_.speaks_http2 ? Fault::kBadFrames : Fault::kNoHttp2;
    case CURLE_HTTP2_STREAM:
      return Fault::kStreamReset;
    case CURLE_OK:
    case CURLE_ABORTED_BY_CALLBACK:
    case CURLE_GOT_NOTHING:
    case CURLE_PARTIAL_FILE:
    case CURLE_RECV_ERROR:
    case CURLE_SEND_ERROR:
      if (is_plain_http2() && !user_.speaks_http2) return Fault::kNoHttp2;
      return exchange_->reply.has_head() ? Fault::kCutShort : Fault::kClosed;
    default:
      return Fault::kNone;
  }
}

Failure Transfer::explain(CURLcode result) {
  const auto error = static_cast<int>(info_of<long>(easy(), CURLINFO_OS_ERRNO));
  const Fault fault = fault_for(result);
  sdk::host().socket_failed(loop_.worker().handle(), fault == Fault::kNone ? error : 0,
                            sent_at_ != 0);
  if (result == CURLE_PEER_FAILED_VERIFICATION) {
    const long verdict = info_of<long>(easy(), CURLINFO_SSL_VERIFYRESULT);
    return connect_failure(std::string(LL_TLS_FAILED "the certificate is not trusted: ") +
                           (verdict > X509_V_ERR_UNSPECIFIED
                                ? X509_verify_cert_error_string(verdict)
                                : error_.data()));
  }
  if (result == CURLE_SSL_CONNECT_ERROR || std::strstr(error_.data(), " alert ") != nullptr)
    return connect_failure(std::string(LL_TLS_FAILED) + error_.data());
  if (fault != Fault::kNone) return failure_of(fault);
  return {result == CURLE_COULDNT_CONNECT && error != 0 ? std::strerror(error)
                                                        : curl_easy_strerror(result)};
}

}  // namespace loadline::http
