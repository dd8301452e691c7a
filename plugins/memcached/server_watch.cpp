#include "server_watch.hpp"

#include <array>
#include <cmath>

#include "wire/login.hpp"
#include "wire/udp_frame.hpp"

namespace loadline::memcached {
namespace {

constexpr ll_ns kMillisecond = 1'000'000;

/// Levels, not totals: the report has them as they stand after the trial.
constexpr std::array<std::string_view, 6> kLevels{
    "bytes", "curr_connections", "curr_items", "limit_maxbytes", "max_connections", "threads"};
constexpr std::array<std::string_view, 4> kUninteresting{"pid", "pointer_size", "time", "uptime"};

double figure(const Stats& stats, const char* name) {
  const auto found = stats.find(name);
  return found != stats.end() ? found->second : 0;
}

std::string whole(double number) { return std::to_string(std::llround(number)); }

}  // namespace

void ServerWatch::inspect(sdk::Inspection& inspection) {
  const ll_moment moment = inspection.moment();
  for (std::uint32_t server = 0; server < latest_.size(); ++server) {
    if (moment == LL_SERVERS_READY) {
      greet(inspection, server);
    } else if ((moment == LL_BEFORE_TRIAL || moment == LL_AFTER_TRIAL) &&
               !latest_[server].empty()) {
      compare(inspection, server);
    }
  }
}

void ServerWatch::greet(sdk::Inspection& inspection, std::uint32_t server) {
  if (transport_.uses_udp) check_udp(inspection, server);
  if (!transport_.login.empty()) check_login(inspection, server);
  if (!asks_stats_ && transport_.tls == nullptr) return;
  const std::string name = inspection.server_name(server);
  const auto [kind, text] = ask_stats(inspection, server);
  if (kind == LL_ANSWERED && transport_.login.empty() && demands_login(text)) {
    inspection.refuse(name +
                      " asks for a password. Set workload.auth.user and workload.auth.password.");
  } else if (kind == LL_ANSWERED) {
    if (asks_stats_) latest_[server] = parse_stats(text);
    check_memory(inspection, server);
  } else if (transport_.tls != nullptr && (kind == LL_UNREACHABLE || text.starts_with("TLS"))) {
    inspection.refuse(
        "cannot set up TLS with " + name + " (" + text +
        "). Start memcached with -Z, and check workload.tls: ca_file, server_name and cert_file.");
  } else if (kind == LL_UNANSWERED) {
    inspection.warn(name + " gives no stats (" + text +
                    "). If requests fail too, check workload.protocol and workload.tls.");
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

void ServerWatch::check_memory(sdk::Inspection& inspection, std::uint32_t server) const {
  // An item has a 59-byte header and trailer. What slabs waste varies, and shows as evictions.
  const double needed = footprint_.items * (footprint_.mean_item_size + 59);
  const double limit = figure(latest_[server], "limit_maxbytes");
  if (limit == 0 || needed <= limit) return;
  inspection.warn("The data does not fit the memory of " + inspection.server_name(server) +
                  ": it needs at least " + whole(needed / 0x1p20) + " MiB, and the server has " +
                  whole(limit / 0x1p20) +
                  " MiB, so it will evict. Raise memcached's -m, or use fewer keys.");
}

void ServerWatch::compare(sdk::Inspection& inspection, std::uint32_t server) {
  const auto [kind, text] = ask_stats(inspection, server);
  const Stats now = kind == LL_ANSWERED ? parse_stats(text) : Stats();
  if (now.empty()) return;
  const Stats before = std::exchange(latest_[server], now);
  const std::string name = inspection.server_name(server);
  const bool is_after = inspection.moment() == LL_AFTER_TRIAL;
  if (figure(now, "pid") != figure(before, "pid") ||
      figure(now, "uptime") < figure(before, "uptime")) {
    inspection.warn(name + " has restarted, and lost its data.");
    return;
  }
  if (const double evicted = figure(now, "evictions") - figure(before, "evictions"); evicted > 0) {
    inspection.warn(name + " evicted " + whole(evicted) + " items " +
                    (is_after ? "during" : "before") +
                    " the trial. Raise memcached's -m, unless you mean to test a full cache.");
  }
  if (!is_after) return;
  for (const auto& [stat, value] : now) {
    if (std::ranges::count(kLevels, stat) > 0) {
      inspection.report(server, "stats_after", stat, value);
    } else if (std::ranges::count(kUninteresting, stat) == 0 &&
               stat.find(':') == std::string::npos) {  // a proxy's means, which are no totals
      inspection.report(server, "stats_change", stat, value - figure(before, stat.c_str()));
    }
  }
}

ll_question ServerWatch::question_for(std::uint32_t server) const {
  return {.server = server,
          .tls = transport_.tls,
          .is_complete = is_whole_stats_reply,
          .timeout = (transport_.tls != nullptr ? 5000 : 1000) * kMillisecond};
}

sdk::Inspection::Answer ServerWatch::ask_stats(sdk::Inspection& inspection,
                                               std::uint32_t server) const {
  const std::string request =
      asks_stats_ ? stats_request(transport_.dialect) : version_request(transport_.dialect);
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
