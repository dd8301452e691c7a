#include "examples/servers/proxy/front.hpp"

namespace loadline::proxy {

Front::Front(const Settings& settings, const Node& listen, WorkQueue& queue,
             ReplyMemory& reply_memory, Recorder& recorder)
    : settings_(settings),
      queue_(queue),
      reply_memory_(reply_memory),
      recorder_(recorder),
      handed_back_(loop_, [](Session* session) { session->resume(); }),
      listener_(loop_, listen, [this](Descriptor socket) { admit(std::move(socket)); }) {}

void Front::run(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    servers::turn(loop_);
    drop_stalled_clients();
    hand_out_room();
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

void Front::hand_out_room() {
  constexpr std::size_t kRoomForRequests = std::size_t{32} << 20U;  // over the largest --max-item
  for (; !waiting_for_room_.empty(); waiting_for_room_.pop_front()) {
    const auto [number, bytes] = waiting_for_room_.front();
    if (room_in_use_ + bytes > kRoomForRequests) return;
    const auto found = sessions_.find(number);
    if (found == sessions_.end()) continue;
    room_in_use_ += bytes;
    found->second.take_room(bytes);
  }
}

/// Only those that hold memory of a kind that has run out.
void Front::drop_stalled_clients() {
  constexpr Nanos kPatience = kSecond;
  const bool lacks_room = !waiting_for_room_.empty();
  const Nanos now = loop_.time().now();
  if ((!lacks_room && !reply_memory_.has_too_much_unread()) || now < next_stall_check_) return;
  next_stall_check_ = now + kPatience / 10;
  for (auto each = sessions_.begin(); each != sessions_.end();) {
    Session& session = (each++)->second;
    const bool is_in_the_way = (lacks_room && session.is_filling_room()) ||
                               (session.backlog() > 0 && reply_memory_.has_too_much_unread());
    if (is_in_the_way && now - session.last_progress() > kPatience) session.drop();
  }
}

}  // namespace loadline::proxy
