#pragma once

#include <memory>
#include <vector>

#include "loadline/sdk/worker.hpp"
#include "wire/exchange.hpp"
#include "wire/udp_frame.hpp"

namespace loadline::memcached {

class Channel;
class Client;
struct Request;

/// What a request asks of one server.
struct Part : Exchange {
  Request* request = nullptr;
  std::uint32_t server = 0;
  Channel* channel = nullptr;  ///< While it awaits its reply.
  std::uint64_t bytes_sent = 0;
  std::uint64_t bytes_received = 0;
  Part* next = nullptr;  ///< On a stream.
  std::uint16_t udp_id = 0;
  Reassembly reassembly;
};

/// One operation. It ends with the slowest of its parts. Reused, so it keeps its memory.
struct Request {
  Client* client = nullptr;
  sdk::Activity activity;
  sdk::Operation operation;
  std::vector<std::unique_ptr<Part>> parts;
  std::size_t part_count = 0;  ///< Of `parts`, so many are this operation's.
  std::size_t open_parts = 0;
  bool timed_out = false;
  bool leads_to_cas = false;
};

/// A way to one server. It hands each part back to its client exactly once, but never from send().
class Channel {
 public:
  Channel() = default;
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  virtual ~Channel() = default;

  virtual void send(Part& part) = 0;
  /// The part's request has timed out.
  virtual void give_up(Part& part) = 0;
};

}  // namespace loadline::memcached
