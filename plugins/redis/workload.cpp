#include "workload.hpp"

#include <array>

#include "wire/errors.hpp"

namespace loadline::redis {
namespace {

kv::Store store_of(const sdk::Option& options) {
  const sdk::Option commands = options["commands"];
  if (commands && !commands.is_map())
    commands.reject("give each command a name, as in {push: [LPUSH, list, \"{{value}}\"]}.");
  kv::Store store{.has_cluster = true, .can_scan = true};
  for (const sdk::Option& entry : commands.entries()) {
    const std::string& name = store.commands.emplace_back(entry.key());
    if (std::ranges::count(kv::kVerbNames, name) > 0 || name == "fill")
      entry.reject("this is the name of a built-in operation. Choose another.");
  }
  return store;
}

/// Before Redis 7, a script with no keys has "invalid arguments".
bool says_no_keys(std::string_view error) {
  return error.find("no key") != std::string_view::npos ||
         error.starts_with("ERR Invalid arguments");
}

}  // namespace

Workload::Workload(sdk::Setup& setup)
    : kv::Workload(setup, store_of(setup.options())),
      access(setup.options()),
      server_watch_(access, setup.options()["server_stats"].flag()) {
  const sdk::Option& options = setup.options();
  read_commands(options);
  warn_of_stand_ins(options);
  if (placement == kv::Placement::kCluster) {
    if (access.database != 0)
      options["database"].reject("a cluster has database 0 alone. Remove this.");
    cluster.emplace();
    moved_replies = setup.counter("moved_replies");
    ask_replies = setup.counter("ask_replies");
  } else {
    options["cluster"].set_aside("the placement is not cluster.");
  }
  declare_traits(setup);
}

void Workload::read_commands(const sdk::Option& options) {
  if (trace || records) {
    options["commands"].set_aside(trace ? "the trace gives the requests."
                                        : "YCSB gives the requests.");
    return;
  }
  for (const sdk::Option& entry : options["commands"].entries()) {
    commands.emplace_back(entry);
    if (!options["mix"][entry.key().c_str()])
      entry.warn("it is never sent. Give it a weight in workload.mix.");
  }
}

void Workload::warn_of_stand_ins(const sdk::Option& options) const {
  const auto is_used = [&](kv::Verb verb) {
    return trace ? trace->counts[index_of(verb)] > 0 : mix.has(verb);
  };
  const sdk::Option source = trace ? options["trace"]["file"] : options["mix"];
  if (is_used(kv::Verb::kCas))
    source.warn("Redis has no cas, so each is sent as SET with XX, which never conflicts.");
  if (is_used(kv::Verb::kPrepend)) source.warn("Redis has no prepend, so each is sent as APPEND.");
}

void Workload::declare_traits(sdk::Setup& setup) const {
  ll_traits own = traits();
  static constexpr auto kSchemes = std::to_array<ll_scheme>({{"redis", 6379}, {}});
  own.default_port = 6379;
  own.schemes = kSchemes.data();
  static constexpr auto kWaysOfAsking = std::to_array<const char*>(
      {"mix", "multiget", "pipeline", "protocol", "eject", "add_keys", "server_stats", nullptr});
  own.prepare_ignores = kWaysOfAsking.data();

  std::vector<std::string> hosts;
  if (cluster) {
    for (const sdk::Option& host : setup.options()["cluster"]["hosts"].as_list())
      hosts.push_back(host.text() == "any" ? LL_ANY_HOST : host.text());
  }
  std::vector<const char*> host_list(hosts.size() + 1);
  std::ranges::transform(hosts, host_list.begin(), &std::string::c_str);
  if (cluster) own.cluster_hosts = host_list.data();
  own.streams_optional = cluster && setup.server_count() > 1;  // any one node lists the others
  setup.declare(own);
}

void Workload::inspect(sdk::Inspection& inspection) {
  const ll_moment moment = inspection.moment();
  if (moment == LL_SERVERS_READY) meet_servers(inspection);
  if (cluster && (moment == LL_BEFORE_TRIAL || moment == LL_BEFORE_PREPARE))
    cluster->update(inspection, access);
  if (moment == LL_BEFORE_TRIAL || moment == LL_AFTER_TRIAL) server_watch_.compare(inspection);
  review(inspection);
}

void Workload::meet_servers(sdk::Inspection& inspection) {
  server_watch_.forget_servers();
  if (!server_watch_.greet(inspection, cluster && inspection.server_count() > 1)) return;
  if (cluster && !(cluster->discover(inspection, access) && server_watch_.greet(inspection, true)))
    return;
  const std::uint32_t servers = inspection.server_count();
  const kv::Footprint each = footprint(cluster ? cluster->primaries() : servers);
  for (std::uint32_t server = 0; server < servers; ++server)
    server_watch_.review(inspection, server, cluster.has_value(), each);
  if (servers == 1 || placement == kv::Placement::kReplicated) return;
  for (Command& command : commands) find_key(inspection, command);
}

// A command's key is mostly its first argument, but not that of EVAL or XREAD, for example.
void Workload::find_key(sdk::Inspection& inspection, Command& command) const {
  for (std::size_t line = 0; line < command.own_lines(); ++line) {
    if (!command.route_by_first_argument(line)) continue;
    Reply reply;
    for (std::uint32_t server = 0; server < inspection.server_count(); ++server) {
      reply = access.ask(inspection, server, command.keys_question(line)).reply;
      if (reply.error && says_no_keys(*reply.error)) reply = {};
      if (!reply.error) break;
    }
    if (reply.error) {
      inspection.warn("No server says which word of " + command.name_of(line) + " is its key (" +
                      std::string(name_error(*reply.error).cause) +
                      "), so its first argument picks the server. If that is wrong, allow "
                      "COMMAND GETKEYS.");
      return;
    }
    if (command.route_by(line, reply.texts.empty() ? std::nullopt : std::optional(reply.text())))
      return;
  }
}

}  // namespace loadline::redis
