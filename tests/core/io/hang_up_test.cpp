#include <gtest/gtest.h>

#include <cerrno>
#include <cstring>

#include "core/io/network.hpp"
#include "tests/support/mock_server.hpp"

namespace loadline::testing {
namespace {

TEST(KeptConnection, GivesTheServersLastWordsAndItsResetThoughASendFailsFirst) {
  const Listener listener;
  const ServerName name{"127.0.0.1", listener.port};
  const Server server{.name = "test", .address = resolve(name).at(0), .parts = name};
  std::string heard;
  ll_connection_options options{.size = sizeof options, .user = &heard};
  options.on_open = [](void* user, const ll_opening*) {
    *static_cast<std::string*>(user) += "open, ";
  };
  options.on_close = [](void* user, const char* cause) {
    static_cast<std::string*>(user)->append(cause) += '.';
  };
  options.on_data = [](void* user, const char* data, std::size_t size) {
    static_cast<std::string*>(user)->append(data, size);
    return size;
  };
  EventLoop loop;
  Network network(loop);
  const std::unique_ptr<Connection> connection = network.connect(server, options);
  const auto run_until = [&](char last) {
    while (!heard.ends_with(last)) {
      network.flush();
      loop.wait(read_clock() + kMillisecond, 0);
      while (loop.handle_next_event()) network.flush();
    }
  };
  run_until(' ');
  const Descriptor accepted(accept(listener.socket.get(), nullptr, nullptr));
  Peer(accepted.get()).write("goodbye, ");
  Peer(accepted.get()).reset();
  connection->write("request", nullptr);
  connection->rest();
  run_until('.');
  EXPECT_EQ(heard, std::string("open, goodbye, ") + std::strerror(ECONNRESET) + ".");
}

}  // namespace
}  // namespace loadline::testing
