#pragma once

#include <memory>

#include "http/exchange.hpp"
#include "http/origin.hpp"

// The HTTP client that the plugins share. A worker has one Engine, and each of its users a Client,
// which carries that user's Exchanges. The native engine runs on the host's connections. The other
// is libcurl.
namespace loadline::http {

/// How a workload's clients speak.
struct Settings {
  /// Reads `engine`, `tls` and `tls_resume`.
  explicit Settings(sdk::Setup& setup);

  enum class Http2 : std::uint8_t { kWhereOffered, kNever, kAlways };

  Figures figures;
  const ll_tls* tls;  ///< May be null.
  bool uses_curl;
  bool resumes_tls;
  Http2 http2 = Http2::kNever;
  bool keeps_alive = true;
  bool decodes = false;
  std::uint64_t max_body = UINT64_MAX;  ///< Bytes, once decoded.
};

inline constexpr ll_option kEngineOption{
    "engine", "auto",
    "The HTTP client: `native`, `curl`, or `auto`, which chooses `native`. Both send the same "
    "requests.\n"
    "`native` speaks HTTP/1.1 and HTTP/2 on Loadline's own connections, and times replies by the "
    "kernel's timestamps. Over plain TCP it drops a body of known length in the kernel if no check "
    "reads it. `curl` uses libcurl. It takes more CPU time, has no kernel timestamps, and cannot "
    "open a viewer's connection before its first request.\n"
    "Both skip interim replies such as 103, read trailers without checking them, and accept bare "
    "line feeds in headers, a header that continues on the next line, and a status line without a "
    "reason. A body with no stated length ends when the server closes the connection in good "
    "order, and never with a reset; on `native`, TLS need not send close_notify. A reply is an "
    "error if it is cut short, is not HTTP/1.0, 1.1 or 2, has a header line with no colon or with "
    "a NUL, has a `Content-Length` that is no number or two that differ, has malformed chunks, has "
    "compressed data that is damaged or ends early, or has over 256 KiB of headers or of "
    "trailers.\n"
    "The engines are known to differ in these cases. Only `curl` accepts chunks whose lines end in "
    "a bare line feed. Only `native` accepts a header line of over 100 KiB. More bytes than "
    "`Content-Length` says are an error only for video on `native`. Over HTTP/2, libcurl 7.88 may "
    "turn an early answer to an upload into a reset stream or a timeout. It also gives an error "
    "for a POST or PATCH whose stream is refused without a GOAWAY, which `native` sends again, and "
    "it does not resume the TLS session after a GOAWAY. If the server resets a stream part-way "
    "through a body with no stated length, it may count that body as whole.\n"
    "Replies are counted by their final status, as `status_200`, `status_404` and so on, with "
    "`status_other` for 600 and above. They are also counted by protocol, as `http_1_0`, "
    "`http_1_1` and `http_2`. These counters appear only when they are not zero, but a QoS rule "
    "may name any of them."};
inline constexpr ll_option kTlsResumeOption{
    "tls_resume", "true",
    "Whether a user's later connections resume its TLS session, as a browser's do. With `false`, "
    "every handshake is a full one. Each viewing of a video counts as a new user. The counters are "
    "`tls_handshakes` and `tls_resumed`."};
/// The codings that both engines can undo.
inline constexpr std::string_view kAcceptedCodings = "deflate, gzip, br, zstd";

/// Where a client's connections go, and how their sockets are set.
struct Route {
  const Origin* origin = nullptr;
  const char* source = nullptr;  ///< These three are as in ll_connection_options.
  std::uint32_t receive_buffer = 0;
  std::uint32_t max_segment = 0;
  std::uint64_t user = 0;  ///< A TLS session is resumed only by the same one.

  [[nodiscard]] ll_connection_options socket() const {
    return {.size = sizeof(ll_connection_options),
            .server = origin->index,
            .receive_buffer = receive_buffer,
            .source = source,
            .max_segment = max_segment};
  }
  /// For one of the host's connections that speaks HTTP/1.1. It shares TLS sessions with the others
  /// of `owner`.
  [[nodiscard]] ll_connection_options connection(const Settings& settings, const void* owner) const;
};

/// One user's connections to one server. It opens them as it needs them. No call gives news to any
/// exchange, and news may call the client again.
class Client {
 public:
  Client() = default;
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  virtual ~Client() = default;

  /// Comes first. No exchange is running, and no connection open.
  virtual void take_route(const Route& route) = 0;
  /// Opens a connection before any request needs it. libcurl cannot.
  virtual void connect() = 0;
  /// The operation may be empty but for its due time. The exchange stays in place until it ends.
  virtual void send(Exchange& exchange, sdk::Operation operation) = 0;
  /// For a paced exchange: reads about so many more bytes, or LL_NO_LIMIT.
  virtual void allow(Exchange& exchange, std::uint64_t bytes) = 0;
  /// The exchange gets no more news.
  virtual void cancel(Exchange& exchange) = 0;
  /// Closes every connection, and cancels what is on them. `broken`: the server is at fault.
  virtual void close(bool broken) = 0;
};

class CurlLoop;

/// What the clients of one worker share. It outlives them, and the references outlive it.
class Engine {
 public:
  Engine(const Settings& shared, sdk::Worker& own);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  std::unique_ptr<Client> make_client();

  const Settings& settings;
  sdk::Worker& worker;
  const std::vector<Origin> origins;  ///< The spec's servers.
  std::string scratch;
  std::vector<char> body_piece;  ///< Scratch. Empty until a body is streamed.

 private:
  std::unique_ptr<CurlLoop> curl_;
};

}  // namespace loadline::http
