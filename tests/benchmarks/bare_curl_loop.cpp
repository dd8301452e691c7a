// The least that libcurl's multi interface can do: it fetches one URL over and over, with no
// timing, cookies or checks. Usage: bare_curl_loop URL CONNECTIONS SECONDS

#include <curl/curl.h>
#include <sys/epoll.h>

#include <array>
#include <chrono>
#include <string>

namespace {

int watch_socket(CURL* /*easy*/, curl_socket_t socket, int what, void* epoll, void* /*unused*/) {
  const int descriptor = *static_cast<int*>(epoll);
  epoll_event event{
      ((what & CURL_POLL_IN) != 0 ? EPOLLIN : 0U) | ((what & CURL_POLL_OUT) != 0 ? EPOLLOUT : 0U),
      {.fd = socket}};
  if (what == CURL_POLL_REMOVE) {
    epoll_ctl(descriptor, EPOLL_CTL_DEL, socket, nullptr);
  } else if (epoll_ctl(descriptor, EPOLL_CTL_ADD, socket, &event) != 0) {
    epoll_ctl(descriptor, EPOLL_CTL_MOD, socket, &event);
  }
  return 0;
}

std::size_t drop_body(char* /*bytes*/, std::size_t /*one*/, std::size_t size, void* /*unused*/) {
  return size;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  int epoll = epoll_create1(0);
  CURLM* multi = curl_multi_init();
  curl_multi_setopt(multi, CURLMOPT_SOCKETFUNCTION, &watch_socket);
  curl_multi_setopt(multi, CURLMOPT_SOCKETDATA, &epoll);
  for (int left = std::stoi(argv[2]); left > 0; --left) {
    CURL* easy = curl_easy_init();
    curl_easy_setopt(easy, CURLOPT_URL, argv[1]);
    curl_easy_setopt(easy, CURLOPT_PROXY, "");
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, &drop_body);
    curl_multi_add_handle(multi, easy);
  }
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(std::stoi(argv[3]));
  std::array<epoll_event, 256> events{};
  for (int count = 0; std::chrono::steady_clock::now() < end;) {
    curl_multi_socket_action(multi, CURL_SOCKET_TIMEOUT, 0, &count);
    const int ready = epoll_wait(epoll, events.data(), events.size(), 10);
    for (int index = 0; index < ready; ++index) {
      const epoll_event& event = events.at(index);
      curl_multi_socket_action(multi, event.data.fd,
                               (event.events & EPOLLIN) != 0 ? CURL_CSELECT_IN : CURL_CSELECT_OUT,
                               &count);
    }
    while (const CURLMsg* message = curl_multi_info_read(multi, &count)) {
      CURL* easy = message->easy_handle;
      curl_multi_remove_handle(multi, easy);
      curl_multi_add_handle(multi, easy);
    }
  }
}
