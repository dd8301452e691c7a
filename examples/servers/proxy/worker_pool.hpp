#pragma once

#include <stop_token>
#include <thread>

#include "examples/servers/proxy/front.hpp"
#include "examples/servers/proxy/worker.hpp"

namespace loadline::proxy {

/// Runs the front and the workers, from its construction to its destruction. The workers share one
/// thread for each CPU. With only one CPU they run on the network thread, since switching between
/// the two would take a quarter of the time.
class WorkerPool {
 public:
  /// All references outlive it.
  WorkerPool(Front& front, WorkQueue& queue, Recorder& recorder);
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  ~WorkerPool();

 private:
  /// Runs every `stride`-th worker from `first` on, for as long as `turn_loop` takes.
  void run_workers(EventLoop& loop, std::size_t first, std::size_t stride,
                   const std::function<void()>& turn_loop);

  Front& front_;
  WorkQueue& queue_;
  Recorder& recorder_;
  std::vector<ServerHealth> health_;
  std::deque<std::jthread> threads_;
  std::jthread network_thread_;
};

}  // namespace loadline::proxy
