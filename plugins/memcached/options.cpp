#include "options.hpp"

#include "kv/options.hpp"

namespace loadline::memcached {

const ll_option* option_table() {
  static const std::vector<ll_option> kOptions = kv::with_shared_options({
      {"transport", "tcp",
       "How requests travel: `tcp` or `udp`. For a Unix socket, keep `tcp` and name the server as "
       "`unix:PATH`.\n"
       "For UDP, memcached needs `-U` with the same port as for TCP. If that port refuses before "
       "any load, the command ends with exit code 3. The datagrams of a reply may arrive in any "
       "order, and more than once. A reply that stays incomplete is a timeout, and nothing is sent "
       "again. A multi-get is sent as one datagram for each key, because memcached 1.6 answers "
       "each key as a message of its own, so that a lost value could not be told from a miss.\n"
       "Over UDP, the counts of bytes include the frame headers, and each server's counts are of "
       "keys. `late_datagrams` counts the datagrams for requests that had timed out, and "
       "`stray_datagrams` counts duplicates and unknown ones."},
      {"protocol", "text",
       "The protocol: `text`, `binary` or `meta`. Each works over any transport. To store values, "
       "`meta` needs memcached 1.6.10, and an older server ends the command with exit code 3 "
       "before any load.\n"
       "Every reply is matched to its request, by its key in the text protocol and by its opaque "
       "field in the others. If the server does not understand a storage command, the connection "
       "is reset, since the server would take the value for further commands."},
      {"auth.user", nullptr,
       "The user to log in as on every new connection. The binary protocol uses SASL PLAIN, for "
       "`memcached -S`, and the other two use the login of `memcached -Y FILE`. UDP has no login.\n"
       "The login is tried on each server before any load. If a server refuses it, the command "
       "ends with exit code 3."},
      {"auth.password", nullptr,
       "That user's password. It is masked in all output, but without `tls` it crosses the network "
       "in the clear."},
      {"udp.writes", "udp",
       "Whether writes go over `udp` or `tcp`. A write that may not fit 1,400 bytes always goes "
       "over TCP, and counts under `oversize_writes`."},
      {"udp.sockets", "4",
       "How many sockets each worker has to each server. Its clients share them, so that datagrams "
       "are sent and received in batches. Use more if the server spreads its load by source port.\n"
       "Request ids have 16 bits, and a socket can have 30,000 requests in flight, so more sockets "
       "are opened if the clients could need them. After a timeout, an id is not used again for at "
       "least 5 s or four timeouts, or until 15,000 more requests have timed out."},
      {"udp.receive_buffer", "8MiB",
       "The receive buffer of each socket. Without root, `net.core.rmem_max` caps it. Each "
       "datagram that is dropped because this buffer is full excuses one timeout, so such loss "
       "makes a trial `invalid` and does not fail the server."},
      {"placement", "sharded",
       "How keys are divided among several servers: `sharded`, `ketama` or `replicated`.\n"
       "With `sharded`, a key lives on one server, chosen by its hash. `ketama` does the same by "
       "consistent hashing, so that a server that comes or goes moves only its own keys. With "
       "`replicated`, reads take turns among the servers, and writes go to all of them and end "
       "with the slowest. A cas goes only to the server that its token came from.\n"
       "Each client has its own connection to every server. A multi-get that spans servers ends "
       "with its slowest part. The report gives each server its own counts and service time, for "
       "its part of each request."},
  });
  return kOptions.data();
}

}  // namespace loadline::memcached
