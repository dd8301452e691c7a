#include <algorithm>

#include "core/base/output.hpp"
#include "core/load/worker.hpp"
#include "core/plugin/growable.hpp"
#include "core/plugin/host_table.hpp"

namespace loadline {
namespace {

Worker& own(ll_worker* worker) { return *static_cast<Worker*>(worker); }
Operation& own(ll_operation* operation) { return *static_cast<Operation*>(operation); }
Connection& own(ll_connection* connection) { return *static_cast<Connection*>(connection); }

const Figures& figures_of(const Worker& worker) { return worker.trial().workload.figures; }

[[gnu::cold]] void abort_for_unknown_id(Worker& worker) {
  worker.abort("it used an operation, counter, metric or server that does not exist");
}

/// An id that the plugin made up ends the trial instead of corrupting its figures.
bool is_known(Worker& worker, std::uint32_t id, std::size_t count) {
  if (id >= count) abort_for_unknown_id(worker);
  return id < count;
}

void add_recording_calls(ll_host& host) {
  host.activity_finish = [](ll_activity* handle) {
    auto& activity = *static_cast<Activity*>(handle);
    activity.worker->finish_activity(activity);
  };
  host.operation_begin = [](ll_client* handle, ll_activity* activity, std::uint32_t kind,
                            ll_ns due) -> ll_operation* {
    const auto& client = *static_cast<Client*>(handle);
    Worker& worker = *client.worker;
    if (!is_known(worker, kind, figures_of(worker).operations.size())) kind = 0;
    return &worker.operations().begin(client.index, static_cast<Activity*>(activity), kind, due);
  };
  host.operation_set_timeout = [](ll_operation* operation, ll_ns timeout) {
    own(operation).worker->operations().set_timeout(
        own(operation), std::clamp<Nanos>(timeout, 1, kLongestDuration));
  };
  host.operation_sent = [](ll_operation* operation) {
    if (own(operation).stamp.is_set) return;
    EventLoop& loop = own(operation).worker->loop();
    loop.refresh();
    own(operation).stamp.mark_attempted(loop.time());
  };
  host.operation_continue = [](ll_operation* operation) {
    Worker& worker = *own(operation).worker;
    worker.loop().refresh();
    worker.operations().splitter().continue_operation(own(operation));
  };
  host.operation_think = [](ll_operation* operation, ll_ns duration) {
    own(operation).worker->operations().think(own(operation),
                                              std::clamp<Nanos>(duration, 0, kLongestDuration));
  };
  host.operation_part_done = [](ll_operation* operation, std::uint32_t server, bool ok) {
    own(operation).worker->finish_part(own(operation), server, ok);
  };
  host.operation_explain = [](ll_operation* operation, ll_error_kind kind, const char* advice) {
    own(operation).note = {kind, advice};
  };
  host.operation_finish = [](ll_operation* operation, const char* error) {
    own(operation).worker->finish_operation(own(operation), error);
  };
  host.operation_conclude = [](ll_operation* operation, const char* error,
                               ll_operation_result* result) {
    Worker& worker = *own(operation).worker;
    worker.finish_operation(own(operation), error);
    write_growable(result, {.outcome = own(operation).outcome,
                            .counted = own(operation).counted,
                            .own_delay = own(operation).own_delay,
                            .excused = own(operation).excused});
  };
}

void add_figure_calls(ll_host& host) {
  host.count_net = [](ll_worker* worker, std::uint32_t counter, ll_ns due, std::uint64_t amount,
                      std::uint64_t net_amount) {
    if (is_known(own(worker), counter, figures_of(own(worker)).counters.size())) {
      own(worker).recorder().count_net(counter, due, amount, net_amount);
    }
  };
  host.observe_net = [](ll_worker* worker, std::uint32_t metric, ll_ns due, double value,
                        double net_value) {
    if (is_known(own(worker), metric, figures_of(own(worker)).metrics.size())) {
      own(worker).recorder().observe_net(metric, due, value, net_value);
    }
  };
  host.record_span = [](ll_worker* worker, std::uint32_t span, ll_ns due, ll_ns time,
                        ll_outcome outcome) {
    if (is_known(own(worker), span, figures_of(own(worker)).spans.size()))
      own(worker).recorder().record_span(span, due, time, outcome);
  };
  host.count = [](ll_worker* worker, std::uint32_t counter, ll_ns due, std::uint64_t amount) {
    if (is_known(own(worker), counter, figures_of(own(worker)).counters.size())) {
      own(worker).recorder().count(counter, due, amount);
    }
  };
  host.observe = [](ll_worker* worker, std::uint32_t metric, ll_ns due, double value) {
    if (is_known(own(worker), metric, figures_of(own(worker)).metrics.size())) {
      own(worker).recorder().observe(metric, due, value);
    }
  };
}

ll_connection_options checked_options(Worker& worker, const ll_connection_options* given) {
  ll_connection_options options = read_growable(given);
  if (!is_known(worker, options.server, worker.trial().servers.size())) options.server = 0;
  return options;
}

void add_socket_calls(ll_host& host) {
  host.server_info = [](ll_worker* worker, std::uint32_t server) {
    const bool exists = is_known(own(worker), server, own(worker).trial().servers.size());
    return &own(worker).server_info(exists ? server : 0);
  };
  host.socket_open = [](ll_worker* worker, const ll_connection_options* given) {
    const ll_connection_options options = checked_options(own(worker), given);
    Network& network = own(worker).network();
    ConnectAttempt opened =
        network.open_stream(own(worker).trial().servers[options.server], options);
    network.note_error(opened.error);
    return opened.socket.release();
  };
  host.tls_forget = [](ll_worker* worker, const void* owner) {
    auto& tickets = own(worker).network().tls_tickets;
    if (const auto found = tickets.find(owner); found != tickets.end()) found->second.reset();
  };
  host.socket_failed = [](ll_worker* worker, int error, bool was_connected) {
    Network& network = own(worker).network();
    network.note_error(error);
    ++(was_connected ? network.connections_lost : network.connects_failed);
  };
}

void add_io_calls(ll_host& host) {
  host.connection_create = [](ll_worker* worker,
                              const ll_connection_options* given) -> ll_connection* {
    return &own(worker).add_connection(checked_options(own(worker), given));
  };
  host.connection_change = [](ll_connection* connection, const ll_connection_options* given) {
    Worker& worker = *own(connection).worker;
    const ll_connection_options options = checked_options(worker, given);
    own(connection).change(worker.trial().servers[options.server], options);
  };
  host.connection_discard = [](ll_connection* connection, std::uint64_t size) {
    own(connection).discard(size);
  };
  host.connection_limit_reads = [](ll_connection* connection, std::uint64_t size) {
    own(connection).limit_reads(size);
  };
  host.connection_sent_at = [](const ll_connection* connection) {
    return static_cast<const Connection*>(connection)->sent_at;
  };
  host.connection_await_drain = [](ll_connection* connection) { own(connection).await_drain(); };
  host.connection_rest = [](ll_connection* connection) { own(connection).rest(); };
  host.connection_write = [](ll_connection* connection, const char* data, std::size_t size,
                             ll_operation* operation) {
    own(connection).write({data, size}, operation != nullptr ? &own(operation).stamp : nullptr);
  };
  host.connection_close = [](ll_connection* connection, bool broken) {
    own(connection).close(broken);
  };
  host.timer_create = [](ll_worker* worker, Timer::Callback on_time, void* user) -> ll_timer* {
    return &own(worker).add_timer(on_time, user);
  };
  host.timer_set = [](ll_timer* timer, ll_ns time) {
    static_cast<Timer*>(timer)->set(std::clamp<Nanos>(time, 0, kNever));
  };
  host.timer_cancel = [](ll_timer* timer) { static_cast<Timer*>(timer)->cancel(); };
  host.watch = [](ll_worker* worker, int descriptor, std::uint32_t events,
                  ForeignWatches::Callback on_ready, void* user) {
    return own(worker).watches().set(descriptor, events, on_ready, user);
  };
}

}  // namespace

void add_worker_calls(ll_host& host) {
  host.event_time = [](ll_worker* worker) { return own(worker).loop().time().event_time(); };
  host.load_end = [](ll_worker* worker) { return own(worker).load_end(); };
  host.shared_clock_offset = [](ll_worker* worker) {
    const TrialControl& control = own(worker).trial().control;
    return control.shared_start - control.start;
  };
  host.trace = [](ll_worker* worker, const char* text, std::size_t size) {
    if (own(worker).trial().plan.traces) print_trace({text, size});
  };
  host.abort_trial = [](ll_worker* worker, const char* reason) { own(worker).abort(reason); };
  host.reject_input = [](ll_worker* worker, const char* reason) {
    own(worker).abort(reason, Fault::Kind::kBadInput);
  };
  add_recording_calls(host);
  add_figure_calls(host);
  add_socket_calls(host);
  add_io_calls(host);
}

}  // namespace loadline
