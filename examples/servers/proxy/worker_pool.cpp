#include "examples/servers/proxy/worker_pool.hpp"

#include "core/base/affinity.hpp"

namespace loadline::proxy {
namespace {

/// Nobody awaits a worker, so an exception would otherwise only make the pool smaller.
sdk::Task<> terminate_on_exception(sdk::Task<> task) {
  try {
    co_await task;
  } catch (...) {
    std::terminate();
  }
}

}  // namespace

WorkerPool::WorkerPool(Front& front, WorkQueue& queue, Recorder& recorder)
    : front_(front), queue_(queue), recorder_(recorder), health_(front.settings().servers.size()) {
  const std::size_t cpus = allowed_cpus().size();
  const std::size_t count = cpus > 1 ? std::min(cpus, front.settings().workers) : 0;
  for (std::size_t index = 0; index < count; ++index) {
    threads_.emplace_back([this, index, count](const std::stop_token& stop) {
      EventLoop loop;
      run_workers(loop, index, count, [&] {
        while (!stop.stop_requested()) servers::turn(loop);
      });
    });
  }
  network_thread_ = std::jthread([this, count](const std::stop_token& stop) {
    const auto run_front = [&] { front_.run(stop); };
    count > 0 ? run_front() : run_workers(front_.loop(), 0, 1, run_front);
  });
  recorder.watch_network_thread(network_thread_.native_handle());
}

WorkerPool::~WorkerPool() {
  network_thread_.request_stop();
  network_thread_.join();  // first, since it wakes the workers
  for (std::jthread& thread : threads_) thread.request_stop();
}

void WorkerPool::run_workers(EventLoop& loop, std::size_t first, std::size_t stride,
                             const std::function<void()>& turn_loop) {
  servers::Mailbox<Waiter*> mailbox(loop, [](Waiter* waiter) { waiter->wake(); });
  std::deque<Worker> workers;
  std::deque<sdk::Task<>> tasks;
  for (std::size_t index = first; index < front_.settings().workers; index += stride) {
    Worker& worker = workers.emplace_back(loop, front_.settings(), health_, front_.reply_memory(),
                                          recorder_.worker_stats(index));
    tasks.emplace_back(terminate_on_exception(worker.run(queue_, mailbox))).start();
  }
  turn_loop();
}

}  // namespace loadline::proxy
