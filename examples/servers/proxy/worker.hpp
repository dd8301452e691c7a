#pragma once

#include <deque>
#include <span>

#include "examples/servers/proxy/server_link.hpp"
#include "examples/servers/proxy/session.hpp"
#include "examples/servers/proxy/settings.hpp"
#include "examples/servers/proxy/work_queue.hpp"

namespace loadline::proxy {

/// Serves one request at a time, over its own connection to each server. It is a coroutine, so
/// that waiting for a server costs no switch between threads.
class Worker {
 public:
  Worker(EventLoop& loop, const Settings& settings, std::span<ServerHealth> health,
         ReplyMemory& memory, WorkerStats& worker_stats);

  /// Never ends. `mailbox` wakes the waiters that it is given, on this worker's loop.
  sdk::Task<> run(WorkQueue& queue, servers::Mailbox<Waiter*>& mailbox);

 private:
  /// Asks the servers, and leaves the client's answer in reply_. A write goes to all before any
  /// answer is read, even with noreply. An error from any wins, then a NOT_STORED or NOT_FOUND,
  /// then the first server's answer.
  sdk::Task<> exchange(const Session& session, RequestRecord& record);
  void answer(Session& session, RequestRecord& record);
  void free_large_reply();
  void add_to_stats(const RequestRecord& record);

  const Settings& settings_;
  ReplyMemory& memory_;
  ReplyMemory::Claim claim_;
  WorkerStats& worker_stats_;
  Waiter waiter_;
  std::deque<ServerLink> links_;
  std::vector<std::pair<std::size_t, Nanos>> server_times_;
  std::string reply_;
};

}  // namespace loadline::proxy
