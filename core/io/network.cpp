#include "core/io/network.hpp"

#include <fmt/core.h>
#include <netinet/tcp.h>

#include <cerrno>
#include <cstring>

#include "core/io/datagram_connection.hpp"
#include "core/io/stream_connection.hpp"

namespace loadline {

Network::Network(EventLoop& event_loop)
    : loop(event_loop), timestamp_keeper(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
  set_option(timestamp_keeper, SOL_SOCKET, SO_TIMESTAMPNS, 1);
}

std::unique_ptr<Connection> Network::connect(const Server& server,
                                             const ll_connection_options& options) {
  if (options.datagrams) return std::make_unique<DatagramConnection>(*this, server, options);
  return std::make_unique<StreamConnection>(*this, server, options);
}

ConnectAttempt Network::open_stream(const Server& server, const ll_connection_options& options) {
  ConnectAttempt opened = open_socket(server.address, SOCK_STREAM);
  if (opened.error != 0) return opened;
  ++streams_opened;
  // Both go into the handshake, so they are set before it.
  if (options.receive_buffer > 0) {
    set_option(opened.socket, SOL_SOCKET, SO_RCVBUF, static_cast<int>(options.receive_buffer));
  }
  if (options.max_segment > 0) {
    set_option(opened.socket, IPPROTO_TCP, TCP_MAXSEG, static_cast<int>(options.max_segment));
  }
  if (options.source == nullptr) return opened;
  const int error = bind_source(opened.socket, server.address.storage.ss_family, options.source);
  if (error == 0) return opened;
  shortage = {Fault::Kind::kOutOfResources,
              fmt::format("The generator cannot send from {} to {}: {}.", options.source,
                          server.name, std::strerror(error)),
              "Name a source address that this machine has, of the server's kind."};
  return {Descriptor(), error};
}

void Network::note_error(int error) {
  const auto ran_out_of = [&](const std::string& what, const char* advice) {
    if (!shortage)
      shortage = {Fault::Kind::kOutOfResources, "The generator ran out of " + what + ".", advice};
  };
  if (error == EMFILE || error == ENFILE) {
    ran_out_of("file descriptors",
               "Raise the limit (ulimit -n), or lower load.clients or load.max_clients.");
  } else if (error == EADDRNOTAVAIL) {
    ran_out_of("local ports",
               "Widen net.ipv4.ip_local_port_range, keep connections open, send from more source "
               "addresses if the plugin can, or lower the load.");
  } else if (error == ENOMEM || error == ENOBUFS || error == ENOSPC) {
    ran_out_of("kernel memory for sockets", "Lower load.clients or load.max_clients.");
  }
}

}  // namespace loadline
