#include "core/load/worker.hpp"

#include <algorithm>

#include "core/io/back_off.hpp"
#include "core/load/detail_recorder.hpp"

namespace loadline {
namespace {

constexpr Nanos kHousekeepingInterval = 10 * kMillisecond;
/// More at once would overflow a server's listen queue, and each lost SYN costs a second.
constexpr std::size_t kMostPendingConnects = 64;
/// Activities started in a row before their writes go out and replies get a turn.
constexpr int kMostStartsAtOnce = 256;
constexpr int kEventsInARun = 32;
/// How long a trial that was stopped early waits for what it had begun.
constexpr Nanos kDrainAfterStop = kSecond;
/// After so many, a closed loop's client pauses between tries, since a refusal takes no time.
constexpr int kMostRefusalsInARow = 64;

}  // namespace

Worker::Worker(const TrialContext& trial, WorkerShare share, WorkerStatus& status)
    : trial_(trial),
      plugin_(trial.workload.plugin),
      share_(share),
      status_(status),
      recorder_(trial.workload.figures, trial.plan.qos, trial.plan.load.duration,
                trial.plan.load.timeout,
                trial.plan.clients_on_demand && trial.plan.load.rate
                    ? 1
                    : share.part_of(trial.plan.load.clients)),
      dispatcher_(trial.plan, share, trial.workload.figures, recorder_, this),
      operations_(loop_.time(), recorder_, trial.plan.load.timeout, this) {
  recorder_.usage().index = share.index;
  recorder_.keep_details_for(trial.plan);
  // A lone server's closed loop has nothing else to do than to wait for it.
  network_.fails_fast = trial.plan.load.rate || trial.servers.size() > 1;
  if (trial.plan.load.count > 0) {
    recorder_.leave_window_open();
  } else if (!trial.plan.load.rate) {
    recorder_.count_earlier_timeouts();
  }
  if (trial.servers.size() > 1) recorder_.keep_figures_for(trial.servers.size());
  for (const Server& server : trial.servers) {
    const ServerName& parts = server.parts;
    server_names_.push_back(server.name.c_str());
    server_infos_.push_back({sizeof(ll_server_info), parts.scheme.c_str(), parts.host.c_str(),
                             parts.port, parts.path.c_str(),
                             server_addresses_.emplace_back(server.address.host_text()).c_str()});
  }
}

Worker::~Worker() {
  for (const Client& client : clients_) {
    if (client.plugin_state != nullptr) plugin_.client_destroy(client.plugin_state);
  }
  if (plugin_state_ != nullptr) plugin_.worker_destroy(plugin_state_);
}

Measurements Worker::run() {
  create_clients();
  wait_for_start();
  if (!stopping_) offer_load();
  count_receive_drops();
  // What a plugin resets from here on, the server has not lost.
  Measurements& measured = recorder_.measurements();
  measured.connections_opened = network_.streams_opened;
  measured.connections_lost = network_.connections_lost;
  measured.connects_failed = network_.connects_failed;
  operations_.abandon_all([this](Operation& operation) { report_expiry(operation); });
  conclude_clients();
  dispatcher_.drop_backlog(loop_.time().now());
  account_for_window();
  run_housekeeping();
  if (trial_.plan.is_live) {
    close_live_second(*recorder_.details());
    live_seconds_.back().is_last = true;
    const std::scoped_lock lock(status_.mutex);
    hand_in_live_seconds();
  }

  measured.clients = clients_.size();
  recorder_.usage().has_all_clients = dispatcher_.has_all_clients();
  if (network_.shortage) measured.add_fault(*network_.shortage);
  return recorder_.finish();
}

void Worker::create_clients() {
  const TrialPlan& plan = trial_.plan;
  const LoadPlan& load = plan.load;
  const ll_worker_info info{
      .size = sizeof info,
      .index = share_.index,
      .count = share_.count,
      .client_count = static_cast<std::uint32_t>(share_.part_of(load.most_clients())),
      .activities_per_client = plan.activities_per_client,
      .server_count = static_cast<std::uint32_t>(server_names_.size()),
      .servers = server_names_.data(),
      .seed = derive_seed(load.seed, plan.number, Stream::kWorker, share_.index),
      .timeout = load.timeout,
      .preparing = plan.prepare_steps.has_value(),
      .own_arrivals = has_own_arrivals(),
      .process = share_.process,
      .process_count = share_.process_count,
      .shared_seed = derive_seed(load.seed, 0, Stream::kShared, 0)};
  plugin_state_ = plugin_.worker_create(trial_.workload.state, this, &info);
  if (plugin_state_ == nullptr) abort("it could not create a worker");

  // A server that accepts nothing holds up the start once, not once for each batch of clients.
  Nanos longest_wait = std::clamp(load.timeout, 2 * kSecond, 10 * kSecond);
  const auto wait_while = [&](const auto& pending) {
    const Nanos until = loop_.refresh() + longest_wait;
    while (pending() && !stopping_ && loop_.time().now() < until) turn(until);
    if (pending()) longest_wait = 0;
  };
  while (clients_.size() < dispatcher_.clients() && !stopping_) {
    create_client();
    network_.flush();
    wait_while([&] { return network_.connecting >= kMostPendingConnects; });
    if (network_.shortage || trial_.control.stop != kNever) stop_trial();
  }
  wait_while([&] { return network_.connecting > 0 || operations_.any_open_due_before(kNever); });
}

void Worker::create_client() {
  const LoadPlan& load = trial_.plan.load;
  const auto index = static_cast<std::uint32_t>(clients_.size());
  const std::uint64_t number = share_.first_of(load.most_clients()) + index;
  const ll_client_info info{
      .size = sizeof info,
      .index = number,
      .count = load.most_clients(),
      .seed = derive_seed(load.seed, trial_.plan.number, Stream::kClient, number),
      .under_way = index < dispatcher_.clients_under_way(),
      .traced = number == 0 && trial_.plan.traces};
  Client& client = clients_.emplace_back(Client{{}, this, index, nullptr});
  client.plugin_state = plugin_.client_create(plugin_state_, &client, &info);
  if (client.plugin_state == nullptr) abort("it could not create a client");
}

void Worker::conclude_clients() {
  if (plugin_.client_conclude == nullptr) return;
  loop_.time().set_event_time(loop_.refresh());
  for (const Client& client : clients_) {
    if (client.plugin_state != nullptr) plugin_.client_conclude(client.plugin_state);
  }
}

void Worker::wait_for_start() {
  status_.ready = true;
  while (trial_.control.start == kNever && !stopping_) turn(loop_.time().now() + kMillisecond);
}

void Worker::offer_load() {
  const LoadPlan& load = trial_.plan.load;
  const Nanos start = trial_.control.start;
  window_start_ = start + load.lead_in();
  window_end_ =
      trial_.plan.prepare_steps || load.count > 0 ? kNever : window_start_ + load.duration;
  end_load_at(window_end_ + load.cooldown);
  OwnArrivals own{trial_.workload.traits.own_rate, {}};
  if (has_own_arrivals()) {
    own.next = [this](Nanos& time) { return plugin_.next_arrival(plugin_state_, &time); };
  }
  dispatcher_.begin(start, load_end_, std::move(own));
  next_housekeeping_ = 0;
  while (!is_done()) turn(kNever);
}

bool Worker::has_own_arrivals() const {
  return trial_.plan.load.rate && trial_.workload.times_arrivals();
}

bool Worker::is_done() const {
  if (loop_.fetched_until() < load_end_)
    return trial_.plan.prepare_steps && dispatcher_.all_steps_done();
  // A stall puts timeouts off, so it puts the end off too, within a bound.
  const Nanos lost = stopping_ ? 0 : std::min(loop_.time().stalled(), kSecond);
  const Nanos overdue = loop_.fetched_until() - give_up_at_ - lost;
  if (!stopping_) {
    const Traits& traits = trial_.workload.traits;
    if (loop_.fetched_until() <
        load_end_ + std::max(traits.listening_time, trial_.control.listening_time))
      return false;
    if (traits.operations_think && overdue < trial_.plan.load.thinking_grace() &&
        operations_.any_counted_has_thought())
      return false;
  }
  return overdue >= 0 ||
         (!dispatcher_.has_backlog() && !operations_.any_open_due_before(load_end_));
}

// The hot path. What is due goes out before each event is handled, so that a batch of replies does
// not make a send late.
void Worker::turn(Nanos wake_by) {
  const Nanos spin = trial_.plan.load.spin;
  const Nanos next_send = std::min(dispatcher_.next_due(), loop_.timers().next_time());
  const Nanos next_other_work = std::min({wake_by, operations_.next_expiry(), next_housekeeping_});
  coalesce_replies(next_send);
  const bool send_is_first = next_send - spin <= std::max(next_other_work, loop_.time().now());
  loop_.wait(send_is_first ? next_send : next_other_work, send_is_first ? spin : 0);
  if (loop_.time().now() >= next_housekeeping_) run_housekeeping();
  // With no client free, nothing can be sent on time anyway. Then replies are read in runs, and the
  // next requests go out back to back, which wakes the server less often.
  const int events_in_a_run =
      trial_.plan.load.coalesce && dispatcher_.is_full() ? kEventsInARun : 1;
  for (int handled = 1; handled > 0;) {
    start_due_activities();
    network_.flush();
    handled = 0;
    while (handled < events_in_a_run && (loop_.handle_next_event() || loop_.fire_next_timer()))
      ++handled;
  }

  if (operations_.next_expiry() <= loop_.fetched_until()) {
    count_receive_drops();
    loop_.time().set_event_time(loop_.refresh());
    operations_.expire(loop_.fetched_until(),
                       [this](Operation& operation) { report_expiry(operation); });
    network_.flush();
  }
}

// When every client waits in the server's queue, waking for each reply costs more than all else. A
// pause that is small beside that queue keeps the server as busy, and lets replies be read
// together.
void Worker::coalesce_replies(Nanos next_send) {
  constexpr std::size_t kFewestInFlight = 16;

  if (!trial_.plan.load.coalesce || !dispatcher_.is_full() || dispatcher_.slots() < kFewestInFlight)
    return;
  const Nanos queue = operations_.server_queue_time();
  const Nanos pause = std::min(queue / 4, std::clamp(queue / 8, 200 * kMicrosecond, kMillisecond));
  if (pause > 0 && next_send - trial_.plan.load.spin > loop_.time().now() + pause)
    loop_.let_events_gather(pause);
}

void Worker::start_due_activities() {
  LoopTime& time = loop_.time();
  for (int started = 0; started < kMostStartsAtOnce; ++started) {
    Activity* activity = dispatcher_.take(time.now());
    if (activity == nullptr) return;
    time.set_event_time(time.now());
    const ll_activity_info info{sizeof info, activity->due, activity->step};
    while (activity->client >= clients_.size()) [[unlikely]] {
      create_client();
    }
    void* client = clients_[activity->client].plugin_state;
    if (client != nullptr) plugin_.activity_start(client, activity, &info);
    dispatcher_.draw_next();
  }
}

void Worker::run_housekeeping() {
  if (const Nanos stop = trial_.control.stop; stop != kNever && !stopping_) follow_stop(stop);
  if (dispatcher_.arrivals_end() < load_end_) end_load_at(dispatcher_.arrivals_end());
  const Nanos now = loop_.time().now();
  if (trial_.plan.load.count > 0 && load_end_ == kNever && dispatcher_.settle_count(now))
    end_load_at(now + 1);
  if (now >= (phase_ == Phase::kBeforeWindow ? window_start_ : window_end_)) account_for_window();
  next_housekeeping_ = now + kHousekeepingInterval;
  dispatcher_.allow_growth(now);
  for (const Nanos edge : {window_start_, window_end_, load_end_}) {
    if (edge > now) next_housekeeping_ = std::min(next_housekeeping_, edge);
  }

  count_receive_drops();
  const LiveTotals& live = recorder_.live();
  status_.ok.store(live.ok, std::memory_order_relaxed);
  status_.failed.store(live.failed, std::memory_order_relaxed);
  status_.latency_sum.store(live.latency_sum, std::memory_order_relaxed);
  status_.arrivals.store(recorder_.measurements().arrivals, std::memory_order_relaxed);
  if (trial_.plan.cannot_pass != nullptr && phase_ == Phase::kWindow)
    status_.is_failing = trial_.plan.cannot_pass(trial_.plan, recorder_, now - window_start_);
  if (DetailRecorder* details = recorder_.details()) keep_details(*details);
}

void Worker::keep_details(DetailRecorder& details) {
  const Nanos now = loop_.time().now();
  if (!trial_.plan.load.stages.empty()) details.note_usage(now, usage_so_far());
  if (!trial_.plan.is_live) return;
  // The window's last second stays open for the answers that come after it.
  Nanos edge = window_start_ + static_cast<Nanos>(live_seconds_closed_ + 1) * kSecond;
  for (; edge <= now && edge < window_end_; edge += kSecond) close_live_second(details);
  if (edge < window_end_) next_housekeeping_ = std::min(next_housekeeping_, edge);
  if (live_seconds_.empty()) return;
  if (const std::unique_lock lock(status_.mutex, std::try_to_lock); lock) hand_in_live_seconds();
}

void Worker::close_live_second(DetailRecorder& details) {
  live_seconds_.push_back({live_seconds_closed_++, 0, details.take_live(recorder_.measurements())});
}

/// The caller holds the status's mutex.
void Worker::hand_in_live_seconds() {
  std::ranges::move(live_seconds_, std::back_inserter(status_.seconds));
  live_seconds_.clear();
}

WorkerUsage Worker::usage_so_far() const {
  const LoopTime& time = loop_.time();
  return {.index = share_.index,
          .cpu_time = read_clock(CLOCK_THREAD_CPUTIME_ID),
          .busy = time.now() - time.idle() - time.stalled(),
          .stalled = time.stalled()};
}

void Worker::follow_stop(Nanos stop) {
  stopping_ = true;
  // A worker that learns of the stop late has already counted what was due until now.
  stop = std::max(stop, loop_.time().now());
  end_load_at(stop);
  give_up_at_ = std::min(give_up_at_, stop + kDrainAfterStop);
}

void Worker::end_load_at(Nanos time) {
  const Nanos timeout = std::max(trial_.plan.load.timeout, trial_.workload.traits.longest_timeout);
  load_end_ = std::min(load_end_, time);
  window_end_ = std::min(window_end_, load_end_);
  // The last arrival may wait a timeout for a client; what is sent by then gets a moment more.
  give_up_at_ = std::min(give_up_at_, load_end_ + timeout + std::min(timeout, 100 * kMillisecond));
  recorder_.set_window(window_start_, window_end_);
  dispatcher_.end_at(load_end_);
}

void Worker::report_expiry(Operation& operation) {
  void* client = clients_[operation.client].plugin_state;
  if (plugin_.operation_expired != nullptr && client != nullptr)
    plugin_.operation_expired(client, &operation);
}

void Worker::count_receive_drops() {
  for (Connection* connection : lossy_connections_) {
    const std::uint64_t drops = connection->take_receive_drops();
    if (drops == 0) continue;
    if (loop_.time().now() >= window_start_) recorder_.measurements().receive_drops += drops;
    operations_.splitter().excuse_timeouts(drops);
  }
}

/// Called at both edges of the window: the first call subtracts the running totals, the second
/// adds.
void Worker::account_for_window() {
  const LoopTime& time = loop_.time();
  const bool opens = phase_ == Phase::kBeforeWindow;
  if (phase_ == Phase::kAfterWindow || (opens && time.now() < window_start_)) return;
  const Nanos sign = opens ? -1 : 1;
  WorkerUsage& usage = recorder_.usage();
  const WorkerUsage totals = usage_so_far();
  usage.cpu_time += sign * totals.cpu_time;
  usage.busy += sign * totals.busy;
  // Coming late to an edge is a stall: inside the window at its start, outside it at its end.
  const Nanos late = time.now() - (opens ? window_start_ : window_end_);
  usage.stalled += sign * (totals.stalled - (late >= LoopTime::kStall ? late : 0));
  if (!opens) usage.stalled = std::max<Nanos>(usage.stalled, 0);
  usage.server_queue = operations_.server_queue_time();
  phase_ = opens ? Phase::kWindow : Phase::kAfterWindow;
}

Connection& Worker::add_connection(const ll_connection_options& options) {
  Connection& connection =
      *connections_.emplace_back(network_.connect(trial_.servers[options.server], options));
  connection.worker = this;
  if (options.datagrams) lossy_connections_.push_back(&connection);
  return connection;
}

Timer& Worker::add_timer(Timer::Callback callback, void* user) {
  return timers_.emplace_back(loop_.timers(), callback, user);
}

void Worker::finish_operation(Operation& operation, const char* error) {
  if (operation.state == Operation::State::kFree) {
    abort("it finished an operation twice");
    return;
  }
  // Bytes that a connection is delivering have just been timed.
  if (network_.delivering == nullptr) loop_.refresh();
  if (network_.delivering != nullptr && error == nullptr) network_.delivering->has_served = true;
  operations_.finish(operation, error);
}

void Worker::finish_part(Operation& operation, std::uint32_t server, bool ok) {
  if (network_.delivering == nullptr) loop_.refresh();
  operations_.record_part(operation, server, ok);
}

void Worker::finish_activity(Activity& activity) {
  if (!activity.running) {
    abort("it finished an activity twice");
    return;
  }
  const LoopTime& time = loop_.time();
  operations_.splitter().end_activity(activity);
  const int excess = activity.failures_in_a_row - kMostRefusalsInARow;
  const bool pauses = excess > 0 && time.now() - network_.last_refused_at < Refusal::kLifetime;
  dispatcher_.release(activity, time.now(),
                      pauses ? std::min(excess * BackOff::kFirstDelay, BackOff::kLongestDelay) : 0);
}

void Worker::abort(const std::string& reason, Fault::Kind kind) {
  if (recorder_.measurements().faults.empty()) {
    recorder_.measurements().add_fault(
        {kind, std::string("The plugin ") + plugin_.name + " ended the trial: " + reason});
  }
  stop_trial();
}

void Worker::stop_trial() {
  trial_.control.request_stop(loop_.time().now());
  if (!stopping_) follow_stop(loop_.time().now());
}

}  // namespace loadline
