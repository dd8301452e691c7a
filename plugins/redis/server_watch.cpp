#include "server_watch.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "wire/errors.hpp"

namespace loadline::redis {
namespace {

constexpr std::array kTotals{"evicted_keys",
                             "expired_keys",
                             "keyspace_hits",
                             "keyspace_misses",
                             "rejected_connections",
                             "total_commands_processed",
                             "total_connections_received",
                             "total_error_replies",
                             "total_net_input_bytes",
                             "total_net_output_bytes",
                             "total_reads_processed",
                             "total_writes_processed",
                             "used_cpu_sys",
                             "used_cpu_user"};
constexpr std::array kLevels{"connected_clients",       "maxclients",  "maxmemory",
                             "mem_fragmentation_ratio", "used_memory", "used_memory_rss"};
/// Of each command. Each is a group of the report.
constexpr std::array kCommandTotals{"calls", "usec", "rejected_calls", "failed_calls"};

constexpr const char* kNoFigures = "an empty list";

std::string whole(double number) { return std::to_string(std::llround(number)); }
std::string info_command() { return command_of({"INFO", "all"}); }

std::optional<kv::StatsChange> change_between(const Info& before, const Info& now) {
  if (before.fields.empty()) return std::nullopt;
  const auto change = [&](const char* total) { return now.number(total) - before.number(total); };
  const auto fell = [&](const char* total) { return change(total) < 0; };
  // After a reset, a long trial outgrows most totals again, but not the count of our own INFOs.
  return kv::StatsChange{now.text("run_id") != before.text("run_id"),
                         std::ranges::any_of(kTotals, fell) || fell("cmdstat_info.calls"),
                         change("evicted_keys")};
}

}  // namespace

bool ServerWatch::greet(sdk::Inspection& inspection, bool may_be_down) {
  while (servers_.size() < inspection.server_count()) {
    servers_.emplace_back();
    if (!greet_one(inspection, static_cast<std::uint32_t>(servers_.size() - 1), may_be_down))
      return false;
  }
  return true;
}

bool ServerWatch::greet_one(sdk::Inspection& inspection, std::uint32_t server, bool may_be_down) {
  using enum Access::Answer::Kind;
  const std::string name = inspection.server_name(server);
  const auto refuse = [&](const std::string& why) {
    inspection.refuse(why);
    return false;
  };
  if (name.starts_with("redis://") && name.rfind('/') > name.find("//") + 1)
    return refuse(name + " has a path. Remove it, and set workload.database.");
  if (!asks_stats_ && access_.tls == nullptr && access_.handshake.empty()) return true;
  const auto [kind, reply] =
      access_.ask(inspection, server, asks_stats_ ? info_command() : command_of({"PING"}));
  servers_[server] = {asks_stats_ && kind != kUnanswered, Info(reply.text())};
  if (!reply.error && (!asks_stats_ || !servers_[server].latest.fields.empty())) return true;
  const std::string fault = reply.error.value_or(kNoFigures);
  const NamedError error = name_error(fault);
  const std::string cause = " (" + std::string(error.cause) + "). ";
  if (kind == kLoginRefused || error.cause == "NOAUTH" || error.cause == "DENIED") {
    return refuse(name + " refuses the connection" + cause +
                  (error.advice != nullptr
                       ? error.advice
                       : "Check workload.auth, workload.protocol and workload.database."));
  }
  if (access_.tls != nullptr &&
      (error.cause.starts_with("TLS") || (kind == kUnreachable && !may_be_down))) {
    return refuse("cannot set up TLS with " + name + cause +
                  "Name the server's tls-port, and check workload.tls: ca_file, server_name and "
                  "cert_file.");
  }
  if (kind == kUnreachable) {
    inspection.warn(name + " cannot be reached" + cause + "Requests for it will fail.");
  } else if (asks_stats_) {
    kv::warn_of_no_stats(inspection, server, error.cause,
                         kind == kAnswered
                             ? "Allow the command INFO, or set workload.server_stats to false."
                             : "If requests fail too, check that it is Redis, and workload.tls.");
  }
  return true;
}

void ServerWatch::review(sdk::Inspection& inspection, std::uint32_t server, bool expects_cluster,
                         const kv::Footprint& footprint) const {
  const Info& info = servers_[server].latest;
  const std::string name = inspection.server_name(server);
  if (info.number("loading") != 0)
    inspection.warn(name + " is still reading its data, and answers LOADING until it is done.");
  if (!expects_cluster && info.number("cluster_enabled") != 0)
    inspection.warn(name + " is a node of a cluster. Set workload.placement to cluster.");
  // The least that a key costs beside its bytes: its entry in a table, and its value's object.
  const double needed = footprint.items * (footprint.mean_item_size + 32);
  const double limit = info.number("maxmemory");
  if (limit == 0 || needed <= limit) return;
  inspection.warn("The data does not fit the memory of " + name + ": it needs at least " +
                  whole(needed / 0x1p20) + " MiB, and the server has " + whole(limit / 0x1p20) +
                  " MiB. Raise its maxmemory, or use fewer keys.");
}

void ServerWatch::compare(sdk::Inspection& inspection) {
  for (std::uint32_t server = 0; server < servers_.size(); ++server) {
    if (servers_[server].is_asked) compare(inspection, server);
  }
}

void ServerWatch::compare(sdk::Inspection& inspection, std::uint32_t server) {
  Server& state = servers_[server];
  const Reply reply = access_.ask(inspection, server, info_command()).reply;
  const Info now(reply.text());
  if (now.fields.empty()) {
    state.baseline = {};
    if (!state.latest.fields.empty())
      kv::warn_of_no_stats(inspection, server, name_error(reply.error.value_or(kNoFigures)).cause);
    return;
  }
  const Info before = std::exchange(state.latest, now);
  if (inspection.moment() == LL_AFTER_TRIAL) report_levels(inspection, server);
  if (state.baseline.advance(inspection, server, change_between(before, now),
                             {"may have lost its data", "keys", "its maxmemory"}))
    report_changes(inspection, server, before);
}

void ServerWatch::report_levels(sdk::Inspection& inspection, std::uint32_t server) const {
  const Info& now = servers_[server].latest;
  for (const char* name : kLevels) {
    if (now.fields.contains(name)) inspection.report(server, "stats_after", name, now.number(name));
  }
  inspection.report(server, "stats_after", "keys",
                    now.number("db" + std::to_string(access_.database) + ".keys"));
}

void ServerWatch::report_changes(sdk::Inspection& inspection, std::uint32_t server,
                                 const Info& before) const {
  const Info& now = servers_[server].latest;
  for (const char* name : kTotals) {
    if (now.fields.contains(name))
      inspection.report(server, "stats_change", name, now.number(name) - before.number(name));
  }
  constexpr std::string_view kPrefix = "cmdstat_";
  for (const auto& [name, text] : now.fields) {
    const std::size_t dot = name.rfind('.');  // a module's command has a dot of its own
    const double change = now.number(name) - before.number(name);
    const auto* group = std::ranges::find(kCommandTotals, name.substr(dot + 1));
    if (name.starts_with(kPrefix) && group != kCommandTotals.end() && change > 0)
      inspection.report(server, *group, name.substr(kPrefix.size(), dot - kPrefix.size()), change);
  }
}

}  // namespace loadline::redis
