#pragma once

#include <coroutine>
#include <memory>

#include "http/transfer.hpp"
#include "net/asset_cache.hpp"
#include "net/site.hpp"

namespace loadline::web {

/// The options that say how browsers speak.
struct BrowserSettings {
  explicit BrowserSettings(const sdk::Option& options);

  enum class Version : std::uint8_t { kAuto, kOne, kTwo };

  const ll_tls* tls;
  Version version;
  bool compresses;
  bool keeps_alive;
  bool caches_assets;
  std::uint32_t connections;
  std::uint64_t max_body;  ///< Bytes, once decoded.
  std::string authority;   ///< The workload's Host header, or empty.
  std::vector<std::string> sources;
};

/// One request, ready to send.
struct Message {
  std::string method;
  std::string url;
  std::vector<std::string> headers;
  std::optional<std::string> body;
  std::optional<std::string> credentials;  ///< USER:PASSWORD
  bool keeps_body = false;                 ///< Of the reply.
};

class Browser;

/// One request and its reply at a time.
class Exchange final : public http::Transfer {
 public:
  explicit Exchange(Browser& browser);

  /// `co_await exchange.send(message)` ends when the reply is whole, or `fault` is set.
  auto send(const Message& message) {
    struct Waiting : std::suspend_always {
      void await_suspend(std::coroutine_handle<> waiter) { exchange.waiter_ = waiter; }
      Exchange& exchange;
    };
    begin(message);
    return Waiting{{}, *this};
  }
  /// Ends the wait, if there is one, with a fault.
  void cancel();

  /// Where a redirect leads, or "".
  [[nodiscard]] std::string location() const;
  /// Headers, and the body as it came.
  [[nodiscard]] std::uint64_t bytes_received() const;

  Reply reply;
  std::uint64_t body_size = 0;  ///< Decoded.
  std::string fault;
  std::string sent_head;  ///< Only for a traced user.
  const void* borrower = nullptr;

 private:
  void begin(const Message& message);
  void open_plain_http2(bool opens);
  void on_header_line(std::string_view line) override;
  Flow on_body(std::string_view bytes) override;
  void on_news(const std::optional<std::string>& ended) override;

  Browser& browser_;
  http::Lines headers_;
  std::vector<std::string> header_lines_;  ///< What headers_ was made from.
  bool is_plain_get_ = true;
  bool keeps_body_ = false;
  std::uint64_t head_size_ = 0;
  std::coroutine_handle<> waiter_;
};

/// One user's connections, cookies and cache. The references outlive it.
class Browser {
 public:
  Browser(http::CurlLoop& curl, const Site& own_site, const BrowserSettings& shared,
          const ll_client_info& client);

  /// An exchange that is the borrower's for as long as it holds the pointer.
  using Loan = std::unique_ptr<Exchange, void (*)(Exchange*)>;
  Loan lend(const void* borrower);
  void cancel_all_of(const void* borrower);

  void forget_cookies();
  std::vector<std::string> cookie_values();

  http::CurlLoop& loop;
  const Site& site;
  const BrowserSettings& settings;
  const bool is_traced;
  const char* const source;  ///< May be null.
  const http::UserState state;
  AssetCache cache;
  bool speaks_http2 = false;

 private:
  std::vector<std::unique_ptr<Exchange>> exchanges_;  ///< At least one.
};

}  // namespace loadline::web
