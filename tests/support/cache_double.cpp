#include "tests/support/cache_double.hpp"

#include <netinet/in.h>

#include <array>
#include <sstream>

#include "core/io/address.hpp"

namespace loadline::testing {

std::vector<RecordingCache::Command> RecordingCache::take() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(commands_, {});
}

void RecordingCache::serve(Peer& peer) {
  while (const std::optional<std::string> line = peer.read_line()) {
    std::istringstream words(*line);
    Command command;
    words >> command.verb;
    const bool is_read = command.verb.starts_with("get");
    for (std::string key; (is_read || command.keys.empty()) && words >> key;)
      command.keys.push_back(key);
    const bool has_value =
        static_cast<bool>(words >> command.expiry >> command.expiry >> command.value_size);
    if (has_value && peer.read_line().value_or("").size() != command.value_size) return;
    if (!command.keys.empty()) {
      const std::scoped_lock lock(mutex_);
      commands_.push_back(command);
    }
    peer.write(has_value                         ? "STORED\r\n"
               : is_read || command.keys.empty() ? "END\r\n"
                                                 : "NOT_FOUND\r\n");
  }
}

MockUdpServer::MockUdpServer(Serve serve, bool replies_elsewhere)
    : socket_(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
  port_ = bind_to_loopback(socket_);
  set_option(socket_, SOL_SOCKET, SO_RCVBUF, 4 << 20);
  thread_ = std::jthread([this, serve = std::move(serve), replies_elsewhere] {
    const Descriptor other(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    bind_to_loopback(other);
    std::array<char, 2048> request{};
    sockaddr_in client{};
    auto* from = reinterpret_cast<sockaddr*>(&client);
    socklen_t length = sizeof client;
    for (ssize_t size = 0;
         (size = recvfrom(socket_.get(), request.data(), request.size(), 0, from, &length)) > 8;) {
      const auto id = static_cast<std::uint16_t>(static_cast<std::uint8_t>(request[0]) * 256 +
                                                 static_cast<std::uint8_t>(request[1]));
      const std::string payload(request.data() + 8, request.data() + size);
      for (const std::string& reply :
           payload == "version\r\n" ? udp_frames(id, "VERSION 1\r\n") : serve(id, payload)) {
        sendto((replies_elsewhere && payload != "version\r\n" ? other : socket_).get(),
               reply.data(), reply.size(), 0, from, length);
      }
    }
  });
}

MockUdpServer::~MockUdpServer() { shutdown(socket_.get(), SHUT_RDWR); }

std::vector<std::string> udp_frames(std::uint16_t id, const std::string& message,
                                    std::size_t piece) {
  std::vector<std::string> frames((message.size() + piece - 1) / piece);
  for (std::size_t sequence = 0; sequence < frames.size(); ++sequence) {
    for (const std::size_t field : {std::size_t{id}, sequence, frames.size(), std::size_t{0}}) {
      frames[sequence] += {static_cast<char>(field >> 8U), static_cast<char>(field)};
    }
    frames[sequence] += message.substr(sequence * piece, piece);
  }
  return frames;
}

}  // namespace loadline::testing
