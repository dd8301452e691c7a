#include "tests/support/mock_server.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <array>
#include <stdexcept>

namespace loadline::testing {

std::uint16_t bind_to_loopback(const Descriptor& socket) {
  sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(socket.get(), generic, size) != 0 || getsockname(socket.get(), generic, &size) != 0) {
    throw std::runtime_error("cannot bind to loopback");
  }
  return ntohs(address.sin_port);
}

Listener::Listener()
    : socket(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)), port(bind_to_loopback(socket)) {
  listen(socket.get(), 1024);
  const int on = 1;
  setsockopt(socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

bool Peer::read_more() {
  std::array<char, 4096> block{};
  const ssize_t size = recv(socket_, block.data(), block.size(), 0);
  if (size > 0) input_.append(block.data(), static_cast<std::size_t>(size));
  return size > 0;
}

std::string Peer::read(std::size_t size) {
  while (input_.size() < size && read_more()) {
  }
  std::string bytes = input_.substr(0, size);
  input_.erase(0, size);
  return bytes;
}

std::optional<std::string> Peer::read_line() {
  std::size_t end = 0;
  while ((end = input_.find("\r\n")) == std::string::npos) {
    if (!read_more()) return std::nullopt;
  }
  return read(end + 2).substr(0, end);
}

void Peer::write(const std::string& bytes) const {
  send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

void Peer::write_and_close(const std::string& bytes) const {
  const int on = 1;
  setsockopt(socket_, IPPROTO_TCP, TCP_CORK, &on, sizeof on);
  write(bytes);
  shutdown(socket_, SHUT_WR);
}

void Peer::reset() const {
  const sockaddr nowhere{AF_UNSPEC, {}};
  if (connect(socket_, &nowhere, sizeof nowhere) != 0) throw std::runtime_error("cannot reset");
}

MockServer::MockServer(std::function<void(Peer&)> serve) : serve_(std::move(serve)) {
  acceptor_ = std::jthread([this] {
    for (int socket = 0;
         (socket = accept4(listener_.socket.get(), nullptr, nullptr, SOCK_CLOEXEC)) >= 0;) {
      sessions_.push_back({Descriptor(socket), std::jthread([this, socket] {
                             Peer peer(socket);
                             serve_(peer);
                             shutdown(socket, SHUT_WR);
                           })});
    }
  });
}

MockServer::~MockServer() {
  shutdown(listener_.socket.get(), SHUT_RDWR);
  acceptor_.join();
  for (const Session& session : sessions_) shutdown(session.socket.get(), SHUT_RDWR);
}

std::function<void(Peer&)> answer_lines(std::function<std::string(const std::string&)> answer) {
  return [answer = std::move(answer)](Peer& peer) {
    while (const std::optional<std::string> line = peer.read_line()) peer.write(answer(*line));
  };
}

}  // namespace loadline::testing
