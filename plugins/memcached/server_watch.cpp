#include "server_watch.hpp"

#include <array>
#include <cmath>

#include "wire/login.hpp"
#include "wire/udp_frame.hpp"

namespace loadline::memcached {
namespace {

constexpr ll_ns kMillisecond = 1'000'000;

/// Other levels have their change in the report too, as they had in release 0.1.0.
constexpr std::array<std::string_view, 6> kLevelsAlone{
    "bytes", "curr_connections", "curr_items", "limit_maxbytes", "max_connections", "threads"};
constexpr std::array<std::string_view, 4> kUninteresting{"pid", "pointer_size", "time", "uptime"};

double figure(const Stats& stats, const char* name) {
  const auto found = stats.find(name);
  return found != stats.end() ? found->second : 0;
}

std::string whole(double number) { return std::to_string(std::llround(number)); }

/// In a container it has the same process id again, and it may have been up for longer than before.
bool has_restarted(const Stats& before, const Stats& now) {
  const auto start_of = [](const Stats& stats) {
    return stats.contains("time") ? figure(stats, "time") - figure(stats, "uptime") : 0;
  };
  return figure(now, "pid") != figure(before, "pid") ||
         figure(now, "uptime") < figure(before, "uptime") ||
         (now.contains("uptime") && start_of(now) > start_of(before) + 2);
}

std::optional<kv::StatsChange> change_between(const Stats& before, const Stats& now) {
  if (before.empty()) return std::nullopt;
  const auto change = [&](const char* total) { return figure(now, total) - figure(before, total); };
  const bool was_reset =
      std::ranges::any_of(std::array{"bytes_read", "cmd_get", "cmd_set", "total_connections"},
                          [&](const char* total) { return change(total) < 0; });
  return kv::StatsChange{has_restarted(before, now), was_reset, change("evictions")};
}

/// Without `before`, only the levels.
void report_stats(sdk::Inspection& inspection, std::uint32_t server, const Stats* before,
                  const Stats& now) {
  for (const auto& [stat, value] : now) {
    if (is_level(stat)) inspection.report(server, "stats_after", stat, value);
    if (before != nullptr && std::ranges::count(kLevelsAlone, stat) == 0 &&
        std::ranges::count(kUninteresting, stat) == 0 &&
        stat.find(':') == std::string::npos)  // a proxy's means, which are no totals
      inspection.report(server, "stats_change", stat, value - figure(*before, stat.c_str()));
  }
}

}  // namespace

void ServerWatch::inspect(sdk::Inspection& inspection) {
  const ll_moment moment = inspection.moment();
  for (std::uint32_t server = 0; server < servers_.size(); ++server) {
    if (moment == LL_SERVERS_READY) {
      greet(inspection, server);
      check_meta(inspection, server, stores_values_);
    } else if (moment == LL_BEFORE_PREPARE && !stores_values_) {
      check_meta(inspection, server, true);
    } else if ((moment == LL_BEFORE_TRIAL || moment == LL_AFTER_TRIAL) &&
               servers_[server].answers) {
      compare(inspection, server);
    }
  }
}

void ServerWatch::greet(sdk::Inspection& inspection, std::uint32_t server) {
  constexpr const char* kAdvice = "If requests fail too, check workload.protocol and workload.tls.";
  servers_[server] = {};
  if (transport_.uses_udp) check_udp(inspection, server);
  if (!transport_.login.empty()) check_login(inspection, server);
  if (!asks_stats_ && transport_.tls == nullptr) return;
  const std::string name = inspection.server_name(server);
  const auto [kind, text] =
      ask(inspection, server,
          asks_stats_ ? stats_request(transport_.dialect) : version_request(transport_.dialect));
  if (kind == LL_ANSWERED && transport_.login.empty() && demands_login(text)) {
    inspection.refuse(name +
                      " asks for a password. Set workload.auth.user and workload.auth.password.");
  } else if (kind == LL_ANSWERED) {
    if (!asks_stats_) return;
    servers_[server] = {true, parse_stats(text)};
    if (servers_[server].latest.empty())
      kv::warn_of_no_stats(inspection, server, why_no_stats(text), kAdvice);
    check_memory(inspection, server);
  } else if (transport_.tls != nullptr && (kind == LL_UNREACHABLE || text.starts_with("TLS"))) {
    inspection.refuse(
        "cannot set up TLS with " + name + " (" + text +
        "). Start memcached with -Z, and check workload.tls: ca_file, server_name and cert_file.");
  } else if (kind == LL_UNANSWERED) {
    kv::warn_of_no_stats(inspection, server, text, kAdvice);
  }
}

void ServerWatch::check_login(sdk::Inspection& inspection, std::uint32_t server) const {
  ll_question question = question_for(server);
  question.is_complete = [](const char* reply, std::size_t size) {
    std::string_view rest(reply, size);
    return take_login_reply(rest) != Login::kIncomplete;
  };
  const auto [kind, text] = inspection.ask(question, transport_.login);
  std::string_view reply = text;
  const bool is_connected = kind != LL_UNREACHABLE && !text.starts_with("TLS");
  if (!is_connected || (kind == LL_ANSWERED && take_login_reply(reply) == Login::kAccepted)) return;
  inspection.refuse(
      "authentication failed at " + inspection.server_name(server) +
      (kind == LL_ANSWERED ? "" : " (" + text + ")") +
      ". Check workload.auth, and workload.protocol: memcached -S takes binary, and -Y "
      "takes text or meta.");
}

void ServerWatch::check_udp(sdk::Inspection& inspection, std::uint32_t server) const {
  const std::string command = version_request(transport_.dialect);
  std::string datagram;
  UdpFrame{.payload = command}.append_to(datagram);
  const ll_question question{
      .server = server,
      .datagrams = true,
      .is_complete = [](const char* /*reply*/, std::size_t size) { return size > 0; },
      .timeout = 300 * kMillisecond};
  const std::string name = inspection.server_name(server);
  if (name.starts_with("unix:"))
    inspection.refuse(name + " is a Unix socket, which has no UDP. Use `transport: tcp`.");
  for (int tries = 0; tries < 3; ++tries) {
    const auto [kind, text] = inspection.ask(question, datagram);
    if (kind == LL_UNREACHABLE) {
      inspection.refuse(("UDP is off at " + name + ", or no server is there: ").append(text) +
                        ". Start memcached with -U and the same port as -p.");
    }
    if (kind != LL_UNANSWERED) return;
  }
  inspection.warn(
      name + " does not answer over UDP. UDP may be off (memcached -U), or blocked by a firewall.");
}

// A proxy's version says little, so a server that may be too old is tried. Nothing is stored.
void ServerWatch::check_meta(sdk::Inspection& inspection, std::uint32_t server, bool stores) const {
  if (transport_.dialect != Dialect::kMeta) return;
  const auto fails = [&](const char* request, const char* lack) {
    const auto [kind, text] = ask(inspection, server, request);
    if (kind != LL_ANSWERED || demands_login(text) ||
        !(text.starts_with("ERROR\r") || text.starts_with("CLIENT_ERROR")))
      return false;
    inspection.refuse(inspection.server_name(server) + lack + " (" + first_line_of(text) +
                      "). `protocol: meta` needs memcached 1.6.10 or later. Use text or binary.");
    return true;
  };
  if (fails("mn\r\n", " does not know the meta commands") || !stores) return;
  if (has_final_meta_set(ask(inspection, server, version_request(Dialect::kMeta)).text)) return;
  fails("ms loadline-never-stored 0 MR\r\n\r\n", " has an early form of the meta command ms");
}

void ServerWatch::check_memory(sdk::Inspection& inspection, std::uint32_t server) const {
  // An item has a 59-byte header and trailer. What slabs waste varies, and shows as evictions.
  const double needed = footprint_.items * (footprint_.mean_item_size + 59);
  const double limit = figure(servers_[server].latest, "limit_maxbytes");
  if (limit == 0 || needed <= limit) return;
  inspection.warn("The data does not fit the memory of " + inspection.server_name(server) +
                  ": it needs at least " + whole(needed / 0x1p20) + " MiB, and the server has " +
                  whole(limit / 0x1p20) +
                  " MiB, so it will evict. Raise memcached's -m, or use fewer keys.");
}

void ServerWatch::compare(sdk::Inspection& inspection, std::uint32_t server) {
  Server& state = servers_[server];
  const auto [kind, text] = ask(inspection, server, stats_request(transport_.dialect));
  const Stats now = kind == LL_ANSWERED ? parse_stats(text) : Stats();
  if (now.empty()) {
    state.baseline = {};
    if (!state.latest.empty())
      kv::warn_of_no_stats(inspection, server, kind == LL_ANSWERED ? why_no_stats(text) : text);
    return;
  }
  const Stats before = std::exchange(state.latest, now);
  if (before.empty()) check_memory(inspection, server);
  const bool spans_trial = state.baseline.advance(inspection, server, change_between(before, now),
                                                  {"lost its data", "items", "memcached's -m"});
  if (inspection.moment() == LL_AFTER_TRIAL)
    report_stats(inspection, server, spans_trial ? &before : nullptr, now);
}

ll_question ServerWatch::question_for(std::uint32_t server) const {
  return {.server = server,
          .tls = transport_.tls,
          .is_complete = is_whole_stats_reply,
          .timeout = (transport_.tls != nullptr ? 5000 : 1000) * kMillisecond};
}

sdk::Inspection::Answer ServerWatch::ask(sdk::Inspection& inspection, std::uint32_t server,
                                         const std::string& request) const {
  ll_question question = question_for(server);
  if (transport_.login.empty()) return inspection.ask(question, request);
  question.is_complete = [](const char* reply, std::size_t size) {
    std::string_view rest(reply, size);
    const Login login = take_login_reply(rest);
    return login == Login::kRefused ||
           (login == Login::kAccepted && is_whole_stats_reply(rest.data(), rest.size()));
  };
  sdk::Inspection::Answer answer = inspection.ask(question, transport_.login + request);
  if (std::string_view rest = answer.text;
      answer.kind == LL_ANSWERED && take_login_reply(rest) == Login::kAccepted)
    answer.text = std::string(rest);
  return answer;
}

}  // namespace loadline::memcached
