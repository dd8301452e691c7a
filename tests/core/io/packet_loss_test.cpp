#include <arpa/inet.h>
#include <gtest/gtest.h>
#include <linux/filter.h>
#include <netinet/tcp.h>

#include <cstring>

#include "core/io/network.hpp"

namespace loadline::testing {
namespace {

/// This process's socket that is connected to `server`, or -1.
int socket_connected_to(const Address& server) {
  for (int descriptor = 0; descriptor < 1024; ++descriptor) {
    Address peer;
    peer.length = sizeof peer.storage;
    if (getpeername(descriptor, reinterpret_cast<sockaddr*>(&peer.storage), &peer.length) == 0 &&
        std::memcmp(&peer.storage, &server.storage, server.length) == 0) {
      return descriptor;
    }
  }
  return -1;
}

bool drop_packets_over(std::uint32_t size, int descriptor) {
  auto code = std::to_array<sock_filter>({{BPF_LD | BPF_LEN, 0, 0, 0},
                                          {BPF_JMP | BPF_JGT, 0, 1, size},
                                          {BPF_RET, 0, 0, 0},
                                          {BPF_RET, 0, 0, UINT32_MAX}});
  const sock_fprog filter{code.size(), code.data()};
  return setsockopt(descriptor, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter) == 0;
}

TEST(PacketLoss, AReplyArrivesWithItsResentPacketAndNotWithItsLast) {
  Server server{
      .name = "test", .address = resolve({"127.0.0.1", 1}).at(0), .parts = {"127.0.0.1", 1}};
  auto* address = reinterpret_cast<sockaddr*>(&server.address.storage);
  reinterpret_cast<sockaddr_in*>(address)->sin_port = 0;
  const Descriptor listener(socket(AF_INET, SOCK_STREAM, 0));
  ASSERT_EQ(bind(listener.get(), address, server.address.length), 0);
  ASSERT_EQ(listen(listener.get(), 1), 0);
  ASSERT_EQ(getsockname(listener.get(), address, &server.address.length), 0);

  struct Reader {
    EventLoop loop;
    std::size_t bytes = 0;
    Nanos arrived_at = 0;
  } reader;
  ll_connection_options options{.size = sizeof options, .user = &reader};
  options.on_close = [](void*, const char* cause) { ADD_FAILURE() << cause; };
  options.on_data = [](void* user, const char*, std::size_t size) {
    auto* self = static_cast<Reader*>(user);
    self->bytes += size;
    self->arrived_at = self->loop.time().event_time();
    return size;
  };
  Network network(reader.loop);
  const std::unique_ptr<Connection> connection = network.connect(server, options);
  const auto run_for = [&](Nanos span) {
    for (const Nanos end = read_clock() + span; reader.loop.time().now() < end;) {
      network.flush();
      reader.loop.wait(end, 0);
      while (reader.loop.handle_next_event() || reader.loop.fire_next_timer()) {
      }
    }
  };
  run_for(20 * kMillisecond);
  const Descriptor sender(accept(listener.get(), nullptr, nullptr));
  set_option(sender, IPPROTO_TCP, TCP_NODELAY, 1);
  const int receiver = socket_connected_to(server.address);

  ASSERT_TRUE(drop_packets_over(500, receiver));
  for (const std::string& part : {std::string(1000, 'a'), std::string(10, 'b')}) {
    ASSERT_EQ(send(sender.get(), part.data(), part.size(), MSG_EOR), std::ssize(part));
  }
  const Nanos sent_at = read_clock();
  run_for(50 * kMillisecond);
  ASSERT_EQ(reader.bytes, 0U);
  ASSERT_TRUE(drop_packets_over(UINT32_MAX, receiver));
  for (int turns = 0; turns < 500 && reader.bytes < 1010; ++turns) run_for(10 * kMillisecond);
  EXPECT_EQ(reader.bytes, 1010U);
  EXPECT_GT(reader.arrived_at, sent_at);
}

}  // namespace
}  // namespace loadline::testing
