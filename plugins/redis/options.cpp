#include "options.hpp"

#include "kv/options.hpp"

namespace loadline::redis {

const ll_option* option_table() {
  static const std::vector<ll_option> kOptions = kv::with_shared_options({
      {"protocol", "resp2",
       "The protocol: `resp2`, or `resp3`, which needs Redis 6 and starts each connection with "
       "HELLO 3. Pushes and attributes are read and dropped.\n"
       "The protocol, the login and the database are tried on each server before any load. If a "
       "server refuses one of them, the command ends with exit code 3. For a Unix socket, name the "
       "server as `unix:PATH`.\n"
       "A well-known error is reported by its first word, such as LOADING, OOM, READONLY, NOAUTH, "
       "CLUSTERDOWN, WRONGTYPE or CROSSSLOT, with advice. Any other error keeps its text."},
      {"auth.user", nullptr,
       "The user to log in as, from the server's access control list, which needs Redis 6. Without "
       "one, the default user logs in."},
      {"auth.password", nullptr,
       "The password, which is sent on each new connection. It is masked in all output."},
      {"database", "0", "The number of the database to SELECT."},
      {"placement", "sharded",
       "How keys are divided among several servers: `sharded`, `ketama`, `replicated` or "
       "`cluster`.\n"
       "With `sharded`, a key lives on one server, chosen by its hash. `ketama` does the same by "
       "consistent hashing, so that a server that comes or goes moves only its own keys. With "
       "`replicated`, reads take turns among the servers, and writes go to all of them and end "
       "with the slowest.\n"
       "Each client has its own connection to every server. A multi-get that spans servers ends "
       "with its slowest part. The report gives each server its own counts and service time, for "
       "its part of each request.\n"
       "With `cluster`, `servers` names any nodes of a Redis Cluster, and each request goes to the "
       "primary that has its key's slot. A hash tag in the key decides the slot, and a multi-get "
       "is sent as one GET for each key. A request follows MOVED and ASK, which count under "
       "`moved_replies` and `ask_replies`, and its latency includes them. After over 16 "
       "redirections it fails as a redirection loop. If a primary fails, its requests fail and are "
       "not sent again, and each worker asks another node for the slots, at most ten times a "
       "second, until a replica has taken over."},
      {"cluster.hosts", nullptr,
       "The hosts on which a cluster's nodes may get load, besides those of `servers`: a list, or "
       "`any`.\n"
       "Before any load, the named servers are asked for the cluster's members, and it is enough "
       "if one of them answers. If a member is on a host that is not allowed, the command ends and "
       "names that host. A redirection to an address that was not a member at the start is an "
       "error, and is not followed. `loadline check` shows the allowed hosts in its `nodes` row."},
      {"commands", nullptr,
       "Further operations for the `mix`, each with a name and a Redis command, as in `{push: "
       "[LPUSH, \"l:{{key}}\", \"{{value}}\"]}`. A list of commands is sent as a transaction, "
       "between MULTI and EXEC.\n"
       "Each request draws one key by `keys.popularity`. `{{key}}` stands for that key, "
       "`{{value}}` for its value, and `{{number}}` for its number, from 0 for the most popular. "
       "`{{random}}` is a new whole number below a billion. A placeholder may stand anywhere in a "
       "word, and never splits it.\n"
       "An error anywhere in the reply fails the request, and a null reply counts under "
       "`not_found`. With several servers, a command goes where its first key belongs, and the "
       "server is asked which word that is. If no server can say, the first argument counts as the "
       "key, with a warning. A transaction goes by its first command that has a key. With "
       "`placement: replicated` it goes to all of them. Commands that change the connection or do "
       "not end in one reply, such as SELECT and SUBSCRIBE, are refused.\n"
       "The built-in operations of `mix` are sent as follows. get and gets are GET, or MGET for "
       "several keys. set, add and replace are SET, SET NX and SET XX, with EX if there is a "
       "`ttl`. append, incr and decr are APPEND, INCR and DECR, which create a missing key. touch "
       "is EXPIRE, or PERSIST if the `ttl` is zero, and delete is DEL. Redis has no cas and no "
       "prepend, so they are sent as SET XX and APPEND, with a warning."},
  });
  return kOptions.data();
}

}  // namespace loadline::redis
