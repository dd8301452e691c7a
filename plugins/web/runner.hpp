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
  sdk::Task<> load_asset(const Request& page, std::string url);
  /// Sends the message, and follows redirects.
  sdk::Task<> fetch(const Request& request, Message& message, Exchange& exchange);

  /// Gives "" for a link that leads to another site.
  std::string url_of(const Template& link);
  Message compose(const Request& request, std::string url);
  void count(const Message& message, Exchange& exchange);
  std::string examine(const Request& request, Reply& reply);
  std::vector<std::string> assets_to_fetch(const Request& request, const std::string& page,
                                           const Reply& reply);
  void trace(std::string_view label, const Message& message, const Exchange& exchange,
             const std::string& fault);
  void fail(const std::string& label, const std::string& fault, const Reply* reply);
  [[nodiscard]] bool has_failed() const { return !fault_.empty(); }

  Session& session_;
  const Routine* routine_ = nullptr;
  sdk::Operation operation_;
  bool has_sent_ = false;
  int in_flight_ = 0;
  std::string fault_;  ///< The first.
};

}  // namespace loadline::web
