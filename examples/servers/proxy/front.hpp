#pragma once

#include <deque>
#include <map>
#include <stop_token>

#include "examples/servers/common/mailbox.hpp"
#include "examples/servers/proxy/recorder.hpp"
#include "examples/servers/proxy/reply_memory.hpp"
#include "examples/servers/proxy/session.hpp"

namespace loadline::proxy {

/// The network thread: it accepts clients, reads their requests, and queues them.
class Front {
 public:
  /// All references outlive it. Throws if it cannot listen.
  Front(const Settings& settings, const Node& listen, WorkQueue& queue, ReplyMemory& reply_memory,
        Recorder& recorder);

  void run(const std::stop_token& stop);

  // For sessions. Only hand_back and reply_memory may be called from another thread.
  [[nodiscard]] const Settings& settings() const { return settings_; }
  EventLoop& loop() { return loop_; }
  void enqueue(Session& session);
  void hand_back(Session& session) { handed_back_.post(&session); }
  std::string stats(std::string_view kind) { return recorder_.stats(kind, sessions_.size()); }
  ReplyMemory& reply_memory() { return reply_memory_; }
  /// For a large request. Sessions get their room in turn, through Session::take_room.
  void ask_for_room(const Session& session, std::size_t bytes) {
    waiting_for_room_.emplace_back(session.number(), bytes);
  }
  void return_room(std::size_t bytes) { room_in_use_ -= bytes; }
  void remove(const Session& session) { sessions_.erase(session.number()); }

 private:
  void admit(Descriptor socket);
  void hand_out_room();
  void drop_stalled_clients();

  const Settings& settings_;
  WorkQueue& queue_;
  ReplyMemory& reply_memory_;
  Recorder& recorder_;
  EventLoop loop_;
  servers::Mailbox<Session*> handed_back_;
  servers::Listener listener_;
  std::map<std::uint64_t, Session> sessions_;
  std::uint64_t sessions_so_far_ = 0;
  std::deque<std::pair<std::uint64_t, std::size_t>> waiting_for_room_;  ///< Sessions and bytes.
  std::size_t room_in_use_ = 0;
  Nanos next_stall_check_ = 0;
  std::size_t whole_gets_ = 0;  ///< These two turn the round robins.
  std::size_t shards_ = 0;
  Nanos last_queued_ = 0;
};

}  // namespace loadline::proxy
