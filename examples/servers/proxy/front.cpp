#include "examples/servers/proxy/front.hpp"

#include <algorithm>

namespace loadline::proxy {

Front::Front(const Settings& settings, const Node& listen, WorkQueue& queue, Recorder& recorder)
    : settings_(settings),
      queue_(queue),
      recorder_(recorder),
      handed_back_(loop_, [](Session* session) { session->resume(); }),
      listener_(loop_, listen, [this](Descriptor socket) { admit(std::move(socket)); }) {}

void Front::run(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    servers::turn(loop_);
    limit_backlog();
  }
}

void Front::admit(Descriptor socket) {
  if (sessions_.size() >= settings_.most_clients) {
    constexpr std::string_view kFull = "SERVER_ERROR too many clients; raise --max-clients\r\n";
    send(socket.get(), kFull.data(), kFull.size(), MSG_NOSIGNAL);
    return;
  }
  ++sessions_so_far_;
  sessions_.try_emplace(sessions_so_far_, *this, std::move(socket), sessions_so_far_);
}

void Front::enqueue(Session& session) {
  if (const std::size_t parts = parts_of(session.request, settings_);
      session.request.verb == Verb::kGet) {
    std::size_t& turn = parts > 1 ? shards_ : whole_gets_;
    session.first_server = std::exchange(turn, (turn + parts) % settings_.servers.size());
  } else {
    session.first_server = 0;
  }
  const Nanos now = session.record.queued;
  if (last_queued_ != 0) session.record.gap = now - last_queued_;
  last_queued_ = now;
  queue_.push(session, now);
}

/// Drops the clients that have gone longest without reading.
void Front::limit_backlog() {
  constexpr std::size_t kLargestBacklog = std::size_t{256} << 20U;
  while (backlog_ > kLargestBacklog) {
    const auto idleness = [](const auto& entry) {
      return entry.second.backlog() > 0 ? entry.second.last_progress() : kNever;
    };
    std::ranges::min_element(sessions_, {}, idleness)->second.drop();
  }
}

}  // namespace loadline::proxy
