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

inline constexpr ll_option kEngineOption{"engine", "auto",
                                         "native, or curl for libcurl. auto is native."};
inline constexpr ll_option kTlsResumeOption{"tls_resume", "true",
                                            "A user's later connections resume its TLS session."};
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
