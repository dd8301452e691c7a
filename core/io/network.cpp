#include "core/io/network.hpp"

#include <cerrno>

#include "core/io/datagram_connection.hpp"
#include "core/io/stream_connection.hpp"

namespace loadline {

std::unique_ptr<Connection> Network::connect(const Server& server,
                                             const ll_connection_options& options) {
  if (options.datagrams) return std::make_unique<DatagramConnection>(*this, server, options);
  return std::make_unique<StreamConnection>(*this, server, options);
}

void Network::note_error(int error) {
  if (error == EMFILE || error == ENFILE) {
    shortage =
        "The generator ran out of file descriptors. Raise the limit (ulimit -n), or lower "
        "load.clients.";
  } else if (error == EADDRNOTAVAIL) {
    shortage =
        "The generator ran out of local ports. Widen net.ipv4.ip_local_port_range, or lower "
        "load.clients.";
  } else if (error == ENOMEM || error == ENOBUFS || error == ENOSPC) {
    shortage = "The generator ran out of kernel memory for sockets. Lower load.clients.";
  }
}

}  // namespace loadline
