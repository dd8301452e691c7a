#pragma once

#include <memory>
#include <vector>

#include "kv/router.hpp"

namespace loadline::kv {

/// A virtual client. It turns arrivals into requests, counts what they find, and follows some up: a
/// miss with a fill, and a gets with the cas that it was made for.
class Client {
 public:
  Client(Traffic& traffic, sdk::Client& client, std::unique_ptr<Router> router);

  void start(const sdk::Activity& activity);
  /// For channels: the part has its reply, or its error.
  void finish(Part& part);

 private:
  Request& begin(const sdk::Activity& activity, sdk::OperationId id, ll_ns due);
  void start_cas(const sdk::Activity& activity, Order order);
  void start_step(const sdk::Activity& activity, const ycsb::Records& records);
  /// Sends the second round of a scan or a read-modify-write. Returns whether there was one.
  bool continue_step(Request& request, const ycsb::Step& step);
  void count_results(const Part& part);
  void close_one_part(Request& request);
  /// Returns whether the activity goes on.
  bool follow_up(const Request& done);
  void on_timeout(const ll_operation* operation);

  Traffic& traffic_;
  const Workload& workload_;
  sdk::Client& client_;
  sdk::Worker& worker_;
  std::unique_ptr<Router> router_;
  std::vector<std::unique_ptr<Request>> requests_;
  std::vector<Request*> free_requests_;
};

/// The client to export, for a store's own kinds of traffic and router.
template <class OwnTraffic, class OwnRouter>
struct ClientWith : Client {
  ClientWith(OwnTraffic& traffic, sdk::Client& client)
      : Client(traffic, client, std::make_unique<OwnRouter>(traffic, client)) {}
};

}  // namespace loadline::kv
