#pragma once

#include <memory>
#include <vector>

#include "loadline/sdk/client.hpp"
#include "stream_channel.hpp"

namespace loadline::memcached {

/// A virtual client, with a connection to each server. It turns arrivals into requests.
class Client {
 public:
  Client(Requests& requests, sdk::Client& client);

  void start(const sdk::Activity& activity);

 private:
  struct Route {
    std::unique_ptr<StreamChannel> channel;
    Part* unsent = nullptr;  ///< Of the request being built.
  };

  void add_key(Request& request, Verb verb, std::uint64_t number);

  Requests& requests_;
  sdk::Client& client_;
  std::vector<Route> routes_;
};

}  // namespace loadline::memcached
