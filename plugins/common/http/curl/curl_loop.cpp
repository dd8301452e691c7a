#include "curl/curl_loop.hpp"

#include <algorithm>
#include <climits>

#include "curl/transfer.hpp"

namespace loadline::http {
namespace {

CURLM* make_multi() {
  static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
  CURLM* multi = started == CURLE_OK ? curl_multi_init() : nullptr;
  if (multi == nullptr) throw std::runtime_error("libcurl could not start");
  return multi;
}

}  // namespace

CurlLoop::CurlLoop(sdk::Worker& worker)
    : worker_(worker),
      curl_timer_(worker,
                  [this] {
                    act(CURL_SOCKET_TIMEOUT, 0);
                    deliver_news();
                  }),
      news_timer_(worker, [this] { deliver_news(); }),
      sockets_(worker, [this](int socket, std::uint32_t events) { on_ready(socket, events); }),
      multi_(make_multi(), curl_multi_cleanup) {
  curl_multi_setopt(multi_.get(), CURLMOPT_SOCKETFUNCTION, &on_socket);
  curl_multi_setopt(multi_.get(), CURLMOPT_SOCKETDATA, this);
  curl_multi_setopt(multi_.get(), CURLMOPT_TIMERFUNCTION, &on_timeout);
  curl_multi_setopt(multi_.get(), CURLMOPT_TIMERDATA, this);
  // By default it keeps four idle connections for each running transfer, and closes the rest.
  curl_multi_setopt(multi_.get(), CURLMOPT_MAXCONNECTS, long{INT_MAX});
}

void CurlLoop::add(Transfer& transfer) {
  if (const CURLMcode error = curl_multi_add_handle(multi_.get(), transfer.easy());
      error != CURLM_OK) {
    throw std::runtime_error(curl_multi_strerror(error));
  }
  kick();
}

void CurlLoop::remove(Transfer& transfer) {
  curl_multi_remove_handle(multi_.get(), transfer.easy());
  if (std::exchange(transfer.has_news_, false)) std::erase(with_news_, &transfer);
}

void CurlLoop::post(Transfer& transfer) {
  if (!std::exchange(transfer.has_news_, true)) with_news_.push_back(&transfer);
}

void CurlLoop::kick() {
  act(CURL_SOCKET_TIMEOUT, 0);
  if (!with_news_.empty() && !is_delivering_) news_timer_.set(sdk::now());
}

void CurlLoop::act(curl_socket_t socket, int events) {
  int count = 0;
  curl_multi_socket_action(multi_.get(), socket, events, &count);
  while (const CURLMsg* message = curl_multi_info_read(multi_.get(), &count)) {
    void* owner = nullptr;
    curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &owner);
    auto& transfer = *static_cast<Transfer*>(owner);
    transfer.result_ = message->data.result;
    if (std::exchange(transfer.has_new_socket_, false)) keep_socket_of(transfer);
    post(transfer);
  }
}

void CurlLoop::keep_socket_of(const Transfer& transfer) {
  curl_socket_t socket = CURL_SOCKET_BAD;
  curl_easy_getinfo(transfer.easy(), CURLINFO_ACTIVESOCKET, &socket);
  if (transfer.result_ == CURLE_OK && socket != CURL_SOCKET_BAD) sockets_.keep(socket);
}

void CurlLoop::deliver_news() {
  is_delivering_ = true;
  // What comes up meanwhile waits for the next turn, so that instant failures starve nothing.
  for (std::size_t left = with_news_.size(); left > 0 && !with_news_.empty(); --left) {
    Transfer& transfer = *with_news_.front();
    with_news_.pop_front();
    transfer.has_news_ = false;
    transfer.deliver_news();
  }
  is_delivering_ = false;
  if (!with_news_.empty()) news_timer_.set(sdk::now());
}

int CurlLoop::on_socket(CURL* /*easy*/, curl_socket_t socket, int what, void* self,
                        void* /*unused*/) {
  const bool reads = what == CURL_POLL_IN || what == CURL_POLL_INOUT;
  const bool writes = what == CURL_POLL_OUT || what == CURL_POLL_INOUT;
  const std::uint32_t events = (reads ? LL_READABLE : 0) | (writes ? LL_WRITABLE : 0);
  static_cast<CurlLoop*>(self)->sockets_.want(socket, events);
  return 0;
}

int CurlLoop::on_timeout(CURLM* /*multi*/, long milliseconds, void* self) {
  sdk::Timer& timer = static_cast<CurlLoop*>(self)->curl_timer_;
  milliseconds < 0 ? timer.cancel() : timer.set(sdk::now() + milliseconds * 1'000'000);
  return 0;
}

void CurlLoop::on_ready(int socket, std::uint32_t events) {
  act(socket, ((events & LL_READABLE) != 0 ? CURL_CSELECT_IN : 0) |
                  ((events & LL_WRITABLE) != 0 ? CURL_CSELECT_OUT : 0));
  deliver_news();
}

}  // namespace loadline::http
