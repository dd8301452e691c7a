#include <algorithm>

#include "core/plugin/growable.hpp"
#include "core/plugin/host_table.hpp"
#include "core/plugin/inspection.hpp"

namespace loadline {
namespace {

Inspection& own(ll_inspection* inspection) { return *static_cast<Inspection*>(inspection); }
const Inspection& own(const ll_inspection* inspection) {
  return *static_cast<const Inspection*>(inspection);
}

ll_answer ask_for_plugin(ll_inspection* inspection, const ll_question* given, const char** reply,
                         std::size_t* size) {
  const ll_question question = read_growable(given);
  const std::span<const Server> servers = own(inspection).servers;
  Answer& answer = own(inspection).last_answer = {LL_UNREACHABLE, "no such server"};
  try {
    if (question.server < servers.size()) answer = ask(servers[question.server], question);
  } catch (const std::exception& error) {
    answer.text = error.what();
  }
  *reply = answer.text.data();
  *size = answer.text.size();
  return answer.kind;
}

std::uint32_t add_server(ll_inspection* inspection, const char* host, std::uint16_t port) {
  Inspection& state = own(inspection);
  const auto known = std::ranges::find_if(state.servers, [&](const Server& server) {
    return server.parts.port == port &&
           (server.parts.host == host || server.address.host_text() == host);
  });
  const auto index = static_cast<std::uint32_t>(known - state.servers.begin());
  if (known != state.servers.end()) return index;
  return port != 0 && state.on_new_server && state.on_new_server({host, port}) ? index
                                                                               : LL_NO_SERVER;
}

}  // namespace

void add_inspection_calls(ll_host& host) {
  host.inspect_counter = [](const ll_inspection* inspection, std::uint32_t counter) {
    const auto counters = own(inspection).counters;
    return counter < counters.size() ? counters[counter] : 0;
  };
  host.inspect_warn = [](ll_inspection* inspection, const char* message) {
    own(inspection).warnings.emplace_back(message);
  };
  host.inspect_refuse = [](ll_inspection* inspection, const char* message) {
    if (!own(inspection).refusal) own(inspection).refusal = message;
  };
  host.inspect_reject = [](ll_inspection* inspection, const char* message) {
    own(inspection).refusal = message;
    own(inspection).refusal_is_bad_input = true;
  };
  host.inspect_progress = [](ll_inspection* inspection, const char* task, double done,
                             const char* detail) {
    return !own(inspection).on_progress || own(inspection).on_progress(task, done, detail);
  };
  host.inspect_note = [](ll_inspection* inspection, const char* message) {
    if (own(inspection).on_note) own(inspection).on_note(message);
  };
  host.inspect_server_name = [](const ll_inspection* inspection, std::uint32_t server) {
    const auto servers = own(inspection).servers;
    return server < servers.size() ? servers[server].name.c_str() : "";
  };
  host.inspect_server_count = [](const ll_inspection* inspection) {
    return static_cast<std::uint32_t>(own(inspection).servers.size());
  };
  host.inspect_add_server = add_server;
  host.inspect_ask = ask_for_plugin;
  host.inspect_report = [](ll_inspection* inspection, std::uint32_t server, const char* group,
                           const char* name, double value) {
    if (server >= own(inspection).servers.size()) return;
    own(inspection).figures.push_back({server, group, name, value});
  };
}

}  // namespace loadline
