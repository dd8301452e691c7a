#include "wire/errors.hpp"

#include <algorithm>
#include <array>

namespace loadline::redis {
namespace {

constexpr const char* kLoginAdvice = "Check workload.auth: its user and password.";
constexpr const char* kClusterAdvice =
    "The server is a node of a cluster. Set workload.placement to cluster.";

constexpr auto kKnownErrors = std::to_array<NamedError>({
    {"ASK", LL_ERROR_WRONG_REPLY, kClusterAdvice},
    {"BUSY", LL_ERROR_OUTAGE, "A script has held the server for too long."},
    {"CLUSTERDOWN", LL_ERROR_OUTAGE,
     "A slot has no live primary. Run redis-cli --cluster check, or give each primary a replica."},
    {"CROSSSLOT", LL_ERROR_WRONG_REPLY,
     "Give the keys of one command the same hash tag, as in {{{key}}}:a and {{{key}}}:b, and set "
     "workload.placement to cluster."},
    {"DENIED", LL_ERROR_OUTAGE, "The server is in protected mode. Give it a password."},
    {"LOADING", LL_ERROR_OUTAGE, "The server is reading its data. Wait until it has done so."},
    {"MASTERDOWN", LL_ERROR_OUTAGE, "The server is a replica that has lost its primary."},
    {"MISCONF", LL_ERROR_OUTAGE, "The server cannot save to its disk. See its log."},
    {"MOVED", LL_ERROR_WRONG_REPLY, kClusterAdvice},
    {"NOAUTH", LL_ERROR_WRONG_REPLY, "The server wants a login. Set workload.auth.password."},
    {"NOPERM", LL_ERROR_WRONG_REPLY, "The user's ACL forbids this command or key. Widen it."},
    {"NOPROTO", LL_ERROR_WRONG_REPLY, "Set workload.protocol to resp2."},
    {"NOREPLICAS", LL_ERROR_OUTAGE, "The server has fewer replicas than min-replicas-to-write."},
    {"NOSCRIPT", LL_ERROR_WRONG_REPLY, "Load the script first, or send it with EVAL."},
    {"OOM", LL_ERROR_OUTAGE,
     "The server has reached its maxmemory. Raise that, give it a maxmemory-policy that evicts, or "
     "use fewer keys."},
    {"READONLY", LL_ERROR_WRONG_REPLY,
     "The server is a replica. Name its primary, or leave writes out of workload.mix."},
    {"TRYAGAIN", LL_ERROR_OUTAGE, "The keys of one command lie on both sides of a migration."},
    {"WRONGPASS", LL_ERROR_WRONG_REPLY, kLoginAdvice},
    {"WRONGTYPE", LL_ERROR_WRONG_REPLY,
     "Two operations use one key for different types. Give a command's key a prefix, as in "
     "list:{{key}}."},
});

}  // namespace

NamedError name_error(std::string_view reply) {
  const auto* known =
      std::ranges::find(kKnownErrors, reply.substr(0, reply.find(' ')), &NamedError::cause);
  if (known != kKnownErrors.end()) return *known;
  if (reply.starts_with("ERR max number of clients")) {
    return {"ERR max number of clients reached", LL_ERROR_OUTAGE,
            "Raise the server's maxclients, or lower load.clients or load.max_clients."};
  }
  reply = reply.substr(0, reply.find(", with args"));
  if (reply.starts_with("ERR unknown command")) {
    return {
        reply, LL_ERROR_WRONG_REPLY,
        reply.find("HELLO") != std::string_view::npos
            ? "RESP3 needs Redis 6 or later. Set workload.protocol to resp2."
            : "The server is too old for this command, or has it turned off, or it is misspelt."};
  }
  if (reply.starts_with("ERR wrong number of arguments for 'auth'")) {
    return {reply, LL_ERROR_WRONG_REPLY, "Users need Redis 6 or later. Remove workload.auth.user."};
  }
  return {reply.empty() ? "an error with no text" : reply};
}

}  // namespace loadline::redis
