#include "worker_state.hpp"

#include <algorithm>

#include "http/syntax.hpp"

namespace loadline::video {
namespace {

/// Ethernet's. With loopback's 64 KB segments, the server's socket would swallow megabytes at once.
constexpr std::uint32_t kSlowReadersSegment = 1460;
constexpr std::uint32_t kStreamBuffer = 192 * 1024;

}  // namespace

WorkerState::WorkerState(const Workload& shared, sdk::Worker& own)
    : workload(shared),
      worker(own),
      engine(shared.http, own),
      server_names(engine.origins, shared.streams != nullptr ? &shared.streams->extras() : nullptr),
      documents(shared.streams != nullptr ? &shared.streams->copies().documents : nullptr),
      cursor_{own.info().index, own.info().count, {}},

      switched_origins_(engine.origins),
      routes_(own.info().index) {
  for (http::Origin& origin : switched_origins_) origin.is_tls = !origin.is_tls;
}

http::Route WorkerState::route_for(const Viewing::Facts& facts) {
  const LinkClass& link = workload.viewers.links[facts.link];
  http::Route route{facts.server ? &engine.origins[*facts.server] : &origin_for(facts.destination)};
  if (link.is_shaped || facts.streams) {
    // A fast link's larger portions take fewer reads if they have room to spare.
    route.receive_buffer =
        link.is_shaped ? 2 * link.portion() - LinkClass::kLeastPortion : kStreamBuffer;
    route.max_segment = kSlowReadersSegment;
  }
  const std::vector<std::string>& sources =
      link.sources.empty() && facts.sources != nullptr ? *facts.sources : link.sources;
  if (!sources.empty()) route.source = sources[worker.random().below(sources.size())].c_str();
  return route;
}

const http::Origin& WorkerState::origin_for(const Destination* destination) {
  std::size_t index = routes_++ % engine.origins.size();
  if (destination == nullptr) return engine.origins[index];
  const auto named = std::ranges::find_if(engine.origins, [&](const http::Origin& origin) {
    return (destination->host.empty() ||
            http::equals_ignoring_case(destination->host, worker.server(origin.index).host)) &&
           (destination->port == 0 || destination->port == origin.port);
  });
  if (named != engine.origins.end() && (!destination->host.empty() || destination->port != 0))
    index = named->index;
  const bool is_switched =
      destination->is_tls.value_or(engine.origins[index].is_tls) != engine.origins[index].is_tls;
  return (is_switched ? switched_origins_ : engine.origins)[index];
}

std::string_view WorkerState::path_of(std::uint64_t file) {
  path_.clear();
  workload.source->append_path(file, path_);
  return path_;
}

}  // namespace loadline::video
