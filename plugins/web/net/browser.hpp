#pragma once

#include <coroutine>
#include <memory>

#include "http/client.hpp"
#include "http/cookie_jar.hpp"
#include "net/asset_cache.hpp"
#include "net/site.hpp"

namespace loadline::web {

/// The options that say how browsers speak.
struct BrowserSettings : http::Settings {
  explicit BrowserSettings(sdk::Setup& setup);

  bool caches_assets;
  std::uint32_t connections;
  std::string authority;  ///< The workload's Host header, or empty.
  std::vector<std::string> sources;
};

class Browser;

/// What the spec gives for a request, and its cookies depend on.
struct OwnHeaders {
  std::string cookie;
  /// The step's overrule stored ones of their names. The workload's are only first values.
  bool is_cookie_of_step = false;
  bool has_host = false;
};

/// An exchange for a coroutine, with the user's cookies.
class Exchange final : public http::Exchange {
 public:
  explicit Exchange(Browser& browser);

  /// `co_await exchange.send(operation)` ends when the reply is whole, or `failure` is set.
  auto send(sdk::Operation operation) {
    struct Waiting : std::suspend_always {
      void await_suspend(std::coroutine_handle<> waiter) { exchange.waiter_ = waiter; }
      Exchange& exchange;
    };
    start(operation);
    return Waiting{{}, *this};
  }
  /// Ends the wait, if there is one, with a failure.
  void cancel();

  /// Makes the request into the one that follows a redirect to `target`.
  void redirect_to(std::string target);

  std::string body;  ///< What the request views.
  OwnHeaders own;    ///< The request's headers have no Cookie before `send`.
  const void* borrower = nullptr;

 private:
  void start(sdk::Operation operation);
  void on_news() override;

  Browser& browser_;
  std::size_t cookie_at_ = 0;  ///< In the request's headers.
  std::coroutine_handle<> waiter_;
};

/// One user's connections, cookies and cache. The references outlive it.
class Browser {
 public:
  Browser(http::Engine& engine, const Site& own_site, const BrowserSettings& shared,
          const ll_client_info& info);

  struct GiveBack {
    void operator()(Exchange* lent) const;
  };
  /// An exchange that is the borrower's for as long as it holds the pointer.
  using Loan = std::unique_ptr<Exchange, GiveBack>;
  Loan lend(const void* borrower);
  void cancel_all_of(const void* borrower);

  /// For a connection beside those of its exchanges.
  [[nodiscard]] ll_connection_options channel_options() const;
  /// Appends the Cookie header, if there is anything to send.
  void add_cookies(http::Request& request, const OwnHeaders& own) const;
  /// `head` is of the reply to `request`.
  void take_cookies(std::string_view head, const http::Request& request, const OwnHeaders& own);

  const Site& site;
  const BrowserSettings& settings;
  const bool is_traced;
  http::CookieJar cookies;
  AssetCache cache;

 private:
  friend class Exchange;

  /// What decides on a request's cookies. It views the request.
  [[nodiscard]] http::CookieJar::Place place_of(const http::Request& request,
                                                bool has_own_host) const;

  http::Engine& engine_;
  std::vector<std::unique_ptr<Exchange>> exchanges_;
  std::unique_ptr<http::Client> client_;
  const char* source_;  ///< May be null.
};

}  // namespace loadline::web
