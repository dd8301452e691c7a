#pragma once

#include <array>
#include <optional>
#include <string>

#include "curl/curl_loop.hpp"
#include "http/client.hpp"

namespace loadline::http {

/// One user's connections and TLS sessions. It outlives the transfers that use it.
struct UserState {
  UserState();

  std::unique_ptr<CURLSH, CURLSHcode (*)(CURLSH*)> share;
  bool speaks_http2 = false;
  struct Goodbye {
    int port = 0;  ///< The connection's, at our end.
    std::uint32_t last_stream = 0;
  };
  std::vector<Goodbye> goodbyes;  ///< The latest GOAWAYs.
};

/// One libcurl handle, for one exchange at a time. It connects only to its route's address, and
/// never through a proxy.
class Transfer {
 public:
  /// The references outlive it.
  Transfer(CurlLoop& loop, UserState& user, const Settings& settings, const Route& route);
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  ~Transfer() { stop(); }

  /// Null while it is idle.
  [[nodiscard]] const Exchange* exchange() const { return exchange_; }
  void send(Exchange& exchange);
  void allow(std::uint64_t bytes);
  /// Drops a running request, and with it an HTTP/1 connection.
  void stop();

 private:
  friend class CurlLoop;
  using Lines = std::unique_ptr<curl_slist, void (*)(curl_slist*)>;
  /// Whether the server has said that it did not act on the request. kAfterOthers: by a GOAWAY,
  /// after it had accepted earlier ones.
  enum class Refusal : std::uint8_t { kNone, kPlain, kAfterOthers };

  [[nodiscard]] CURL* easy() const { return easy_.get(); }
  template <class Value>
  void set(CURLoption option, Value value);
  void set_tls(const ll_tls_settings& settings);
  void set_callbacks();
  void set_request(const Request& request);
  void set_streamed_body(std::uint64_t size);
  [[nodiscard]] bool is_plain_http2() const {
    return settings_.http2 == Settings::Http2::kAlways && !route_.origin->is_tls;
  }
  void claim_plain_http2(bool opens);
  void leave_stream();
  void start();
  /// Gives whether it has started anew.
  bool try_again(CURLcode result);

  // These five come from inside libcurl, and only take note.
  void on_log(std::string_view line);
  bool on_sending(int local_port);
  void note_opening();
  void on_header_line(std::string_view line);
  std::size_t on_body(std::string_view bytes);

  /// Its last act is to tell the exchange, whose owner may then destroy it.
  void deliver_news();

  Failure explain(CURLcode result);
  [[nodiscard]] Fault fault_for(CURLcode result) const;

  CurlLoop& loop_;
  UserState& user_;
  const Settings& settings_;
  Route route_;
  Exchange* exchange_ = nullptr;
  Lines address_{nullptr, curl_slist_free_all};
  Lines headers_{nullptr, curl_slist_free_all};
  std::string header_lines_;  ///< What headers_ was made from.
  std::array<char, CURL_ERROR_SIZE> error_{};
  std::optional<CURLcode> result_;
  Fault fault_ = Fault::kNone;  ///< Why a callback gave up.
  std::uint64_t allowance_ = LL_NO_LIMIT;
  std::uint64_t head_bytes_ = 0;
  ll_ns sent_at_ = 0;  ///< Zero until the request has gone out.
  int port_ = 0;
  std::uint32_t stream_ = 0;  ///< Zero while it has none.
  Refusal refusal_ = Refusal::kNone;
  bool doubts_refusal_ = false;  ///< The next that libcurl reports may be an earlier request's.
  bool is_kept_ = false;         ///< The request went out on a connection that it had not opened.
  bool may_connect_ = true;
  bool is_paused_ = false;
  bool has_news_ = false;
  bool is_opening_ = false;
  bool has_new_socket_ = false;  ///< The running request opened it.
  std::unique_ptr<CURL, void (*)(CURL*)> easy_;
};

}  // namespace loadline::http
