#pragma once

#include <curl/curl.h>

#include <deque>
#include <memory>

#include "curl/socket_watches.hpp"
#include "loadline/sdk/worker.hpp"

namespace loadline::http {

class Transfer;

/// libcurl's multi interface, driven by one worker's loop. It outlives its transfers and
/// their users' connections.
///
/// A transfer hears of its news only between calls into libcurl, and never during a call of its
/// own, so it may then start, stop or destroy any transfer.
class CurlLoop {
 public:
  explicit CurlLoop(sdk::Worker& worker);

  [[nodiscard]] sdk::Worker& worker() const { return worker_; }

 private:
  friend class Transfer;

  void add(Transfer& transfer);
  void remove(Transfer& transfer);
  void post(Transfer& transfer);
  /// Lets libcurl do what waits for no socket.
  void kick();
  void act(curl_socket_t socket, int events);
  void keep_socket_of(const Transfer& transfer);
  void deliver_news();
  void on_ready(int socket, std::uint32_t events);

  static int on_socket(CURL* easy, curl_socket_t socket, int what, void* self, void* unused);
  static int on_timeout(CURLM* multi, long milliseconds, void* self);

  sdk::Worker& worker_;
  sdk::Timer curl_timer_;
  sdk::Timer news_timer_;
  SocketWatches sockets_;
  std::deque<Transfer*> with_news_;
  bool is_delivering_ = false;
  std::unique_ptr<CURLM, CURLMcode (*)(CURLM*)> multi_;  ///< Last: its clean-up calls back.
};

}  // namespace loadline::http
