#include "tests/support/own_server.hpp"

#include <fcntl.h>
#include <gtest/gtest.h>

#include <csignal>

namespace loadline::testing {
namespace {

std::vector<std::string> server_command(const std::string& name, std::uint16_t port,
                                        std::vector<std::string> options) {
  options.insert(options.begin(), {tested_program("loadline-" + name), "--listen",
                                   "127.0.0.1:" + std::to_string(port)});
  return options;
}

}  // namespace

OwnServer::OwnServer(const std::string& name, std::vector<std::string> options)
    : process_(server_command(name, port_, std::move(options))) {
  wait_until([&] {
    return try_connect(resolve({"127.0.0.1", port_}).front(), kSecond) == 0 ||
           !process_.err().empty();
  });
  EXPECT_EQ(process_.err(), "");
}

Descriptor OwnServer::connect() const {
  Descriptor socket = begin_connect(resolve({"127.0.0.1", port_}).front()).socket;
  fcntl(socket.get(), F_SETFL, 0);
  const timeval longest_wait{60, 0};
  setsockopt(socket.get(), SOL_SOCKET, SO_RCVTIMEO, &longest_wait, sizeof longest_wait);
  return socket;
}

std::string OwnServer::ask(const std::string& bytes) const {
  const Descriptor socket = connect();
  const std::jthread writer([&] {
    Peer(socket.get()).write(bytes);
    shutdown(socket.get(), SHUT_WR);
  });
  return Peer(socket.get()).read(std::size_t{1} << 30U);
}

std::string OwnServer::stop() {
  process_.signal(SIGTERM);
  EXPECT_EQ(process_.wait(), 0) << process_.err();
  return process_.out();
}

}  // namespace loadline::testing
