#pragma once

#include "session.hpp"

namespace loadline::web {

/// Carries out one routine at a time for a user, and records it as one operation.
class Runner {
 public:
  explicit Runner(Session& session) : session_(session) {}

  /// Gives whether it succeeded. `activity` is empty for a poll. `first`, a wait for the server, is
  /// part of the operation.
  sdk::Task<bool> perform(const Routine& routine, sdk::Activity activity, ll_ns due,
                          sdk::Task<>* first = nullptr);
  /// Steps that send need an operation around them.
  sdk::Task<> run(const Steps& steps);
  /// The one that it is at, or null.
  [[nodiscard]] const ll_operation* operation() const { return operation_.handle; }
  /// Ends that operation, which has timed out.
  void give_up();

 private:
  /// Runs `job(index)` for each index, as many at once as the browser has connections.
  template <class Job>
  sdk::Task<> side_by_side(std::size_t count, Job job);
  sdk::Task<> send(const Request& request);
  sdk::Task<> load_asset(const Request& page, std::string target);
  /// These two come before and after each send. The second gives whether a redirect follows.
  sdk::Operation begin_hop();
  bool end_hop(const Request& request, Exchange& exchange, int redirects);

  /// Gives false for a link that leads to another site.
  bool find_target(const Template& link, std::string& target);
  void compose(const Request& request, Exchange& exchange);
  void count(const Exchange& exchange);
  void examine(const Request& request, Exchange& exchange);
  void record_row(std::optional<sdk::SpanId> row, ll_ns began, const Exchange& exchange);
  std::vector<std::string> assets_to_fetch(const Request& request, const Exchange& page);
  void trace(std::string_view label, const Exchange& exchange);
  void fail(const std::string& label, const http::Failure& failure, const http::Reply* reply);
  [[nodiscard]] bool has_failed() const { return static_cast<bool>(failure_); }

  Session& session_;
  const Routine* routine_ = nullptr;
  sdk::Operation operation_;
  bool has_sent_ = false;
  int in_flight_ = 0;
  bool has_timed_out_ = false;
  http::Failure failure_;  ///< The first.
};

}  // namespace loadline::web
