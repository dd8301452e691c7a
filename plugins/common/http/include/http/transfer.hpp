#pragma once

#include <array>
#include <optional>
#include <string>

#include "http/curl_loop.hpp"
#include "http/origin.hpp"

namespace loadline::http {

/// One user's connections, TLS sessions and cookies. It outlives the transfers that use it.
class UserState {
 public:
  UserState();
  [[nodiscard]] CURLSH* get() const { return share_.get(); }

 private:
  std::unique_ptr<CURLSH, CURLSHcode (*)(CURLSH*)> share_;
};

/// A list of lines, as libcurl takes headers.
class Lines {
 public:
  void add(const std::string& line);
  void clear() { list_.reset(); }
  [[nodiscard]] curl_slist* get() const { return list_.get(); }

 private:
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> list_{nullptr, curl_slist_free_all};
};

/// One libcurl handle, for one request at a time. Whatever URL it is given, it connects only to its
/// origin's address, and never through a proxy.
class Transfer {
 public:
  /// `socket` gives the source address and buffer sizes. `tls` may be null.
  Transfer(CurlLoop& loop, const UserState& user, const Origin& origin, const ll_tls* tls,
           const ll_connection_options& socket);
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  virtual ~Transfer() { stop(); }

  [[nodiscard]] CURL* easy() const { return easy_.get(); }
  template <class Value>
  void set(CURLoption option, Value value) {
    if (const CURLcode error = curl_easy_setopt(easy(), option, value); error != CURLE_OK) {
      throw std::runtime_error(std::string("libcurl refused an option: ") +
                               curl_easy_strerror(error));
    }
  }
  /// A body is copied.
  void set_method(const std::string& method, std::optional<std::string_view> body);

  void start();
  /// Drops a running request, and with it an HTTP/1 connection.
  void stop();
  /// Goes on after on_body gave false.
  void resume();
  [[nodiscard]] bool is_running() const { return is_running_; }
  [[nodiscard]] long status() const;
  /// How often the last request went out. libcurl sends one again if a connection that it reused
  /// ends with no reply.
  [[nodiscard]] std::uint32_t times_sent() const { return times_sent_; }
  /// How many connections this transfer has made since it was last asked.
  std::uint32_t take_connects() { return std::exchange(connects_, 0); }

 protected:
  // These two come from inside libcurl. They only take note, and may call post_news.
  virtual void on_header_line(std::string_view line) = 0;
  enum class Flow : std::uint8_t { kGoOn, kOfferAgain, kGiveUp };
  virtual Flow on_body(std::string_view bytes) = 0;
  void post_news() { loop_.post(*this); }

  /// While this is false, a request that finds no open connection ends with kNeedsConnection.
  void allow_connecting(bool allowed) { may_connect_ = allowed; }
  static constexpr const char* kNeedsConnection = "no open connection";

  void allow_resending(bool allowed) { may_resend_ = allowed; }

  /// `ended` is empty while the request runs. At its end it holds why it failed, or "".
  virtual void on_news(const std::optional<std::string>& ended) = 0;

 private:
  friend class CurlLoop;

  void set_callbacks();
  void set_tls(const ll_tls_settings& settings);
  void deliver_news();
  std::string explain(CURLcode result);

  CurlLoop& loop_;
  ll_connection_options socket_;
  Lines route_;
  std::array<char, CURL_ERROR_SIZE> error_{};
  std::optional<CURLcode> result_;
  std::uint32_t connects_ = 0;
  std::uint32_t times_sent_ = 0;
  bool may_connect_ = true;
  bool may_resend_ = true;
  bool is_running_ = false;
  bool has_news_ = false;
  bool has_new_socket_ = false;  ///< The running request opened it.
  std::unique_ptr<CURL, void (*)(CURL*)> easy_;
};

}  // namespace loadline::http
