#include "examples/servers/proxy/worker.hpp"

namespace loadline::proxy {

Worker::Worker(EventLoop& loop, const Settings& settings, std::span<ServerHealth> health,
               ReplyMemory& memory, WorkerStats& worker_stats)
    : settings_(settings), memory_(memory), worker_stats_(worker_stats), waiter_(loop) {
  for (const Server& server : settings.servers)
    links_.emplace_back(loop, server, health[links_.size()], memory, claim_);
}

sdk::Task<> Worker::run(WorkQueue& queue, servers::Mailbox<Waiter*>& mailbox) {
  while (true) {
    Nanos taken = 0;
    Session* session = queue.pop({&mailbox, &waiter_}, taken);
    if (session == nullptr) {
      co_await waiter_.until(kNever);
      continue;
    }
    RequestRecord record = session->record;
    record.taken = taken;
    co_await exchange(*session, record);
    answer(*session, record);
    if (claim_.bytes > 0) free_large_reply();
    // Lets the others reply first. The next requests then go out together, and wake a server once.
    co_await waiter_.until(taken);
  }
}

void Worker::answer(Session& session, RequestRecord& record) {
  const std::string_view reply = session.request.wants_reply ? reply_ : std::string_view();
  if (!settings_.keeps_figures) {
    session.reply(reply);
    return;
  }
  // Held from before the reply, so that a client that has it finds it counted.
  const std::scoped_lock lock(worker_stats_.mutex);
  record.replied = session.reply(reply);
  record.finished = read_clock();
  add_to_stats(record);
}

void Worker::free_large_reply() {
  std::string().swap(reply_);
  for (ServerLink& link : links_) link.discard_reply();
  memory_.release(claim_);
}

sdk::Task<> Worker::exchange(const Session& session, RequestRecord& record) {
  using State = ReplyReader::State;
  const Request& request = session.request;
  const std::size_t parts = parts_of(request, settings_);
  const bool is_split = request.verb == Verb::kGet && parts > 1;
  const Nanos deadline = record.taken + settings_.simulated_delay + settings_.timeout;
  const auto server_of = [&](std::size_t part) {
    return (session.first_server + part) % links_.size();
  };
  for (std::size_t part = 0; part < parts; ++part) {
    const std::string shard = is_split ? request.shard(part, parts) : "";
    const std::string_view bytes = is_split ? shard : request.bytes;
    co_await links_[server_of(part)].send(request.verb, bytes, record.taken, deadline);
  }
  if (settings_.simulated_delay > 0)
    co_await waiter_.until(read_clock() + settings_.simulated_delay);

  reply_.clear();
  server_times_.clear();
  State worst = State::kDone;
  std::string_view last_line;
  for (std::size_t part = 0; part < parts; ++part) {
    ServerLink& link = links_[server_of(part)];
    const State state = co_await link.receive();
    if (part == 0 || state > worst) {
      worst = state;
      last_line = link.last_line();
    }
    reply_ += link.values();
    record.hits += link.hits();
    if (!settings_.keeps_figures) continue;
    record.served = read_clock();
    server_times_.emplace_back(server_of(part), record.served - record.taken);
  }
  record.has_failed = worst == State::kError;
  record.hits = record.has_failed ? 0 : std::min(record.hits, record.keys);
  if (record.has_failed) reply_.clear();  // some values and an END would pass for misses
  reply_ += last_line;
}

void Worker::add_to_stats(const RequestRecord& record) {
  /// Bounds the memory if the log's disk stalls.
  constexpr std::size_t kMostUnlogged = 100'000;
  worker_stats_.counters.add(record);
  for (const auto& [server, time] : server_times_) worker_stats_.counters.servers[server].add(time);
  if (settings_.logs_requests && worker_stats_.records.size() < kMostUnlogged)
    worker_stats_.records.push_back(record);
}

}  // namespace loadline::proxy
