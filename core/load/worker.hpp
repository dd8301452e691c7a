#pragma once

#include <deque>
#include <string>
#include <vector>

#include "core/io/foreign_watches.hpp"
#include "core/io/network.hpp"
#include "core/load/dispatcher.hpp"
#include "core/load/operations.hpp"
#include "core/load/trial_runner.hpp"
#include "core/load/workload.hpp"

struct ll_worker {};
struct ll_client {};

namespace loadline {

/// All that the workers of a trial have in common. Only `control` is written to.
struct TrialContext {
  const Workload& workload;
  const std::vector<Server>& servers;
  const TrialPlan& plan;
  TrialControl& control;
};

struct Client : ll_client {
  Worker* worker = nullptr;
  std::uint32_t index = 0;
  void* plugin_state = nullptr;
};

/// One thread's part of one trial: its loop, its clients and its measurements.
class Worker : public ll_worker {
 public:
  Worker(const TrialContext& trial, WorkerShare share, WorkerStatus& status);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker();

  /// Connects, reports ready, waits for the common start, and runs the trial to its end.
  Measurements run();

  // What the host table lends to the plugin.
  [[nodiscard]] const TrialContext& trial() const { return trial_; }
  [[nodiscard]] Nanos load_end() const { return load_end_; }
  EventLoop& loop() { return loop_; }
  Recorder& recorder() { return recorder_; }
  Operations& operations() { return operations_; }
  ForeignWatches& watches() { return watches_; }
  Network& network() { return network_; }
  [[nodiscard]] const ll_server_info& server_info(std::uint32_t index) const {
    return server_infos_[index];
  }
  Connection& add_connection(const ll_connection_options& options);
  Timer& add_timer(Timer::Callback callback, void* user);
  void finish_operation(Operation& operation, const char* error);
  void finish_part(Operation& operation, std::uint32_t server, bool ok);
  void finish_activity(Activity& activity);
  void abort(const std::string& reason, Fault::Kind kind = Fault::Kind::kAborted);

 private:
  void create_clients();
  void create_client();
  void conclude_clients();
  void wait_for_start();
  void offer_load();
  [[nodiscard]] bool is_done() const;
  void turn(Nanos wake_by);
  void coalesce_replies(Nanos next_send);
  void start_due_activities();
  void run_housekeeping();
  void report_expiry(Operation& operation);
  void count_receive_drops();
  void stop_trial();
  void follow_stop(Nanos stop);
  void end_load_at(Nanos time);
  [[nodiscard]] bool has_own_arrivals() const;
  void account_for_window();
  [[nodiscard]] WorkerUsage usage_so_far() const;
  void keep_details(DetailRecorder& details);
  void close_live_second(DetailRecorder& details);
  void hand_in_live_seconds();

  TrialContext trial_;
  const ll_plugin& plugin_;
  WorkerShare share_;
  WorkerStatus& status_;
  Recorder recorder_;
  EventLoop loop_;
  Network network_{loop_};
  ForeignWatches watches_{loop_};
  Dispatcher dispatcher_;
  Operations operations_;
  std::vector<std::unique_ptr<Connection>> connections_;
  std::vector<Connection*> lossy_connections_;
  std::deque<Timer> timers_;
  std::vector<const char*> server_names_;
  std::deque<std::string> server_addresses_;
  std::vector<ll_server_info> server_infos_;
  void* plugin_state_ = nullptr;
  std::deque<Client> clients_;

  enum class Phase : std::uint8_t { kBeforeWindow, kWindow, kAfterWindow };
  Phase phase_ = Phase::kBeforeWindow;
  bool stopping_ = false;
  Nanos window_start_ = kNever;
  Nanos window_end_ = kNever;
  Nanos load_end_ = kNever;
  Nanos give_up_at_ = kNever;
  Nanos next_housekeeping_ = 0;
  std::uint64_t live_seconds_closed_ = 0;
  std::vector<LiveSecond> live_seconds_;  ///< Closed, and not yet handed in.
};

}  // namespace loadline
