#pragma once

#include <map>

#include "examples/servers/common/mailbox.hpp"
#include "examples/servers/proxy/recorder.hpp"
#include "examples/servers/proxy/session.hpp"

namespace loadline::proxy {

/// The network thread: it accepts clients, reads their requests, and queues them.
class Front {
 public:
  /// All references outlive it. Throws if it cannot listen.
  Front(const Settings& settings, const Node& listen, WorkQueue& queue, Recorder& recorder);

  void run(const std::stop_token& stop);

  // For sessions. Only hand_back may be called from another thread.
  [[nodiscard]] const Settings& settings() const { return settings_; }
  EventLoop& loop() { return loop_; }
  void enqueue(Session& session);
  void hand_back(Session& session) { handed_back_.post(&session); }
  std::string stats(std::string_view kind) { return recorder_.stats(kind, sessions_.size()); }
  void change_backlog(std::size_t from, std::size_t to) { backlog_ += to - from; }
  void remove(const Session& session) { sessions_.erase(session.number()); }

 private:
  void admit(Descriptor socket);
  void limit_backlog();

  const Settings& settings_;
  WorkQueue& queue_;
  Recorder& recorder_;
  EventLoop loop_;
  servers::Mailbox<Session*> handed_back_;
  servers::Listener listener_;
  std::map<std::uint64_t, Session> sessions_;
  std::uint64_t sessions_so_far_ = 0;
  std::size_t backlog_ = 0;
  std::size_t whole_gets_ = 0;  ///< These two turn the round robins.
  std::size_t shards_ = 0;
  Nanos last_queued_ = 0;
};

}  // namespace loadline::proxy
