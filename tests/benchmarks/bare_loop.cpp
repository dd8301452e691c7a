// The least that a client can do: send, wait, receive. It keeps no time and checks no
// reply, so it is the ceiling that scripts/bench holds Loadline against.
//
// Usage: bare_loop PORT CONNECTIONS SECONDS [PATH]
// It speaks memcached, or HTTP if it has a path. It prints how many requests it sent.

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#include <array>
#include <chrono>
#include <iostream>
#include <string>
#include <vector>

namespace {

constexpr std::size_t kKeys = 1000;

/// Nine gets to a set, of 30-byte keys and 32-byte values.
std::vector<std::string> make_requests() {
  std::vector<std::string> requests;
  for (std::size_t index = 0; index < 10 * kKeys; ++index) {
    const std::string number = std::to_string(index / 10 * (index % 10 == 0 ? 1 : 7) % kKeys);
    const std::string key = std::string(30 - number.size(), 'b') + number;
    requests.push_back(index % 10 == 0
                           ? "set " + key + " 0 0 32\r\n" + std::string(32, 'v') + "\r\n"
                           : "get " + key + "\r\n");
  }
  return requests;
}

int connect_to(int port) {
  const int socket = ::socket(AF_INET, SOCK_STREAM, 0);
  const int on = 1;
  setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  const sockaddr_in address{
      AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}, {}};
  return connect(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 ? socket
                                                                                           : -1;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4 && argc != 5) {
    std::cerr << "usage: bare_loop PORT CONNECTIONS SECONDS [PATH]\n";
    return 2;
  }
  const std::vector<std::string> requests =
      argc == 4
          ? make_requests()
          : std::vector{"GET " + std::string(argv[4]) + " HTTP/1.1\r\nHost: localhost\r\n\r\n"};
  std::size_t sent = 0;
  const auto send_next = [&](int socket) {
    const std::string& request = requests[sent++ % requests.size()];
    return send(socket, request.data(), request.size(), 0) > 0;
  };

  const int epoll = epoll_create1(0);
  for (int left = std::stoi(argv[2]); left > 0; --left) {
    epoll_event event{EPOLLIN | EPOLLET, {}};
    event.data.fd = connect_to(std::stoi(argv[1]));
    if (epoll_ctl(epoll, EPOLL_CTL_ADD, event.data.fd, &event) != 0 || !send_next(event.data.fd)) {
      std::cerr << "bare_loop: cannot connect\n";
      return 1;
    }
  }

  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(std::stoi(argv[3]));
  std::array<epoll_event, 256> events{};
  std::array<char, 4096> reply{};
  while (std::chrono::steady_clock::now() < end) {
    const int count = epoll_wait(epoll, events.data(), events.size(), 1000);
    for (int index = 0; index < count; ++index) {
      const int socket = events[static_cast<std::size_t>(index)].data.fd;
      if (recv(socket, reply.data(), reply.size(), 0) <= 0 || !send_next(socket)) return 1;
    }
  }
  std::cout << sent << "\n";
}
