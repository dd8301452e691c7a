#pragma once

#include <string>

#include "loadline/sdk/worker.hpp"
#include "pool.hpp"
#include "workload.hpp"

namespace loadline::memcached {

/// One operation of the mix. It ends with the slowest of its parts.
struct Request {
  sdk::Activity activity;
  sdk::Operation operation;
  std::uint32_t open_parts = 0;
  bool timed_out = false;
  std::string error;  ///< Of the first part that failed.
};

/// What a request asks of one server.
struct Part : Exchange {
  Request* request = nullptr;
  Part* next = nullptr;  ///< On its connection.
  std::uint64_t bytes_received = 0;
};

/// What the clients of one worker share: the requests in flight, and their accounting.
class Requests {
 public:
  Requests(const Workload& workload, sdk::Worker& worker) : workload_(workload), worker_(worker) {}

  [[nodiscard]] const Workload& workload() const { return workload_; }
  /// Scratch space for encoding a command.
  std::string& wire() { return wire_; }

  Request& begin(const sdk::Activity& activity, const sdk::Operation& operation);
  Part& add_part(Request& request, Verb verb);
  void count_sent(const Part& part, std::size_t bytes);
  /// Counts what the part found, and ends its request if it was the last.
  void finish(Part& part);

 private:
  const Workload& workload_;
  sdk::Worker& worker_;
  Pool<Request> requests_;
  Pool<Part> parts_;
  std::string wire_;
};

}  // namespace loadline::memcached
