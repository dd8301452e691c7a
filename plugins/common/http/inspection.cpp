#include "http/inspection.hpp"

#include "http/reply_reader.hpp"
#include "http/syntax.hpp"
#include "origin_of.hpp"

namespace loadline::http {
namespace {

/// The host names a server as "unix:PATH", or as "[SCHEME://]HOST:PORT[/PATH]".
Origin origin_named(const std::string& name, const ll_tls* tls) {
  if (name.starts_with("unix:")) return origin_of({sizeof(ll_server_info), "", "", 0, "", ""}, tls);
  const std::size_t scheme_end = name.find("://");
  const std::string scheme = name.substr(0, scheme_end == std::string::npos ? 0 : scheme_end);
  const std::size_t host_at = scheme.empty() ? 0 : scheme_end + 3;
  const std::string authority = name.substr(host_at, name.find('/', host_at) - host_at);
  const std::string path = name.substr(host_at + authority.size());
  const std::size_t colon = authority.rfind(':');
  const std::string host =
      authority.starts_with('[') ? authority.substr(1, colon - 2) : authority.substr(0, colon);
  const auto port =
      static_cast<std::uint32_t>(parse_count(authority.substr(colon + 1)).value_or(0));
  return origin_of({sizeof(ll_server_info), scheme.c_str(), host.c_str(), port, path.c_str(), ""},
                   tls);
}

struct AwaitedReply {
  ReplyReader reader;
  std::size_t used = 0;
};
/// ll_question.is_complete is given no state.
thread_local AwaitedReply* awaited_reply = nullptr;

bool has_awaited_reply_ended(const char* bytes, std::size_t size) {
  AwaitedReply& awaited = *awaited_reply;
  awaited.used += awaited.reader.take(std::string_view(bytes, size).substr(awaited.used));
  return !awaited.reader.is_reading();
}

}  // namespace

std::vector<Origin> origins_of(const sdk::Inspection& inspection, std::uint32_t servers,
                               const ll_tls* tls) {
  std::vector<Origin> origins;
  for (std::uint32_t index = 0; index < servers; ++index)
    origins.emplace_back(origin_named(inspection.server_name(index), tls)).index = index;
  return origins;
}

Failure ask(sdk::Inspection& inspection, const Asking& asking, const Request& request,
            Reply& reply) {
  AwaitedReply awaited;
  awaited.reader.begin(reply, request.is_head());
  std::string bytes;
  request.append_whole(bytes);
  const ll_tls* tls =
      asking.tls != nullptr || !asking.origin.is_tls ? asking.tls : sdk::host().default_tls();
  awaited_reply = &awaited;
  const sdk::Inspection::Answer answer =
      inspection.ask({.server = asking.origin.index,
                      .tls = asking.origin.is_tls ? tls : nullptr,
                      .is_complete = has_awaited_reply_ended,
                      .timeout = asking.timeout},
                     bytes);
  awaited_reply = nullptr;
  if (answer.kind != LL_ANSWERED) {
    if (answer.text != LL_CLOSED_BY_SERVER) return connect_failure(answer.text);
    awaited.reader.take_close(true);
  }
  const Fault fault = awaited.reader.fault();
  return failure_of(fault != Fault::kNone ? fault : reply.fault_at_end());
}

}  // namespace loadline::http
