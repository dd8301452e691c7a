#pragma once

#include <span>

#include "examples/servers/proxy/server_link.hpp"
#include "examples/servers/proxy/session.hpp"
#include "examples/servers/proxy/settings.hpp"
#include "examples/servers/proxy/work_queue.hpp"

namespace loadline::proxy {

/// Serves one request at a time, over its own connection to each server.
class Worker {
 public:
  Worker(const Settings& settings, std::span<ServerHealth> health, ReplyMemory& memory,
         WorkerStats& worker_stats, const std::stop_token& stop);

  /// Returns when the queue closes.
  void run(WorkQueue& queue);

 private:
  /// Asks the servers, and leaves the client's answer in reply_. A write goes to all before any
  /// answer is read, even with noreply. An error from any wins, then a NOT_STORED or NOT_FOUND,
  /// then the first server's answer.
  void exchange(const Session& session, RequestRecord& record);
  void serve(Session& session, Nanos taken);
  void free_large_reply();
  void add_to_stats(const RequestRecord& record);

  const Settings& settings_;
  ReplyMemory& memory_;
  ReplyMemory::Claim claim_;
  WorkerStats& worker_stats_;
  std::vector<ServerLink> links_;
  std::vector<std::pair<std::size_t, Nanos>> server_times_;
  std::string reply_;
};

}  // namespace loadline::proxy
