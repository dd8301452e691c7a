#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kv/exchange.hpp"
#include "kv/ycsb/generator.hpp"
#include "loadline/sdk/worker.hpp"

namespace loadline::kv {

class Channel;
class Client;
struct Request;

/// What a request asks of one server. A store's router may make a kind that holds more.
struct Part : Exchange {
  Part() = default;
  Part(const Part&) = delete;
  Part& operator=(const Part&) = delete;
  virtual ~Part() = default;

  Request* request = nullptr;
  std::uint32_t server = 0;
  Channel* channel = nullptr;  ///< While it awaits its reply.
  std::uint64_t bytes_sent = 0;
  std::uint64_t bytes_received = 0;
  ll_error_kind error_kind = LL_ERROR_OUTAGE;  ///< These two go with `error`.
  const char* advice = nullptr;
  Part* next = nullptr;  ///< In a PartQueue.
};

/// One operation. It ends with the slowest of its parts. Reused, so it keeps its memory.
struct Request {
  Client* client = nullptr;
  sdk::Activity activity;
  sdk::Operation operation;
  std::vector<std::unique_ptr<Part>> parts;
  std::size_t part_count = 0;  ///< Of `parts`, so many are this operation's.
  std::size_t open_parts = 0;
  std::size_t keys = 0;  ///< YCSB's index is not among them.
  std::optional<ycsb::Step> step;
  bool timed_out = false;
  bool leads_to_cas = false;
};

/// The parts that await their replies on one stream, the oldest first.
class PartQueue {
 public:
  [[nodiscard]] Part* oldest() const { return oldest_; }
  void push(Part& part) {
    part.next = nullptr;
    (oldest_ == nullptr ? oldest_ : newest_->next) = &part;
    newest_ = &part;
  }
  Part& pop() {
    Part& part = *std::exchange(oldest_, oldest_->next);
    if (oldest_ != nullptr) {  // with deep pipelines, parts have left the cache by their reply
      __builtin_prefetch(oldest_->request);
      __builtin_prefetch(oldest_->items.data());
      if (const Part* after = oldest_->next) {
        __builtin_prefetch(after);
        __builtin_prefetch(&after->error);
        __builtin_prefetch(&after->error_kind);
      }
    }
    return part;
  }

  /// A late reply still puts a stream back in step, so it is given up only once this holds. Until
  /// then a late request keeps its place in the pipeline.
  [[nodiscard]] bool all_timed_out() const {
    if (oldest_ == nullptr || !newest_->request->timed_out) return false;
    const Part* part = oldest_;
    while (part != nullptr && part->request->timed_out) part = part->next;
    return part == nullptr;
  }

 private:
  Part* oldest_ = nullptr;
  Part* newest_ = nullptr;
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

}  // namespace loadline::kv
