#pragma once

#include <mutex>

#include "examples/servers/common/listener.hpp"
#include "examples/servers/proxy/counters.hpp"

namespace loadline::proxy {

class Front;

/// One client's connection. It has one request under way at a time, which keeps its requests and
/// their effects in order. All of it is the network thread's, but for what a worker is lent.
class Session final : EventLoop::Handler {
 public:
  Session(Front& front, Descriptor socket, std::uint64_t number);

  // Lent to the worker, from the queue until it calls reply().
  Request request;
  std::size_t first_server = 0;
  RequestRecord record;
  /// Sends what the socket takes at once, and leaves the rest to the network thread. Returns when.
  Nanos reply(std::string_view bytes);

  /// For a session that reply() has handed back.
  void resume();
  /// Lets it read on, up to a request of this size.
  void take_room(std::size_t bytes);
  /// Whether it has room for a large request, and waits for the client to send that.
  [[nodiscard]] bool is_filling_room() const { return room_state_ == Room::kFilling; }
  /// May destroy it.
  void drop();
  /// The replies' bytes that wait for the client to read; none while a worker has it.
  [[nodiscard]] std::size_t backlog() const { return backlog_; }
  [[nodiscard]] Nanos last_progress() const { return last_progress_; }
  [[nodiscard]] std::uint64_t number() const { return number_; }

 private:
  enum class Room : std::uint8_t { kNone, kAskedFor, kFilling, kFull };

  void on_ready(std::uint32_t epoll_events) override;
  void receive();
  void advance();
  RequestReader::Kind read_requests();
  void discard_used_input();
  void return_room();
  [[nodiscard]] std::size_t bytes_to_read() const;
  void forward();
  void flush();
  void watch(std::uint32_t epoll_events);
  [[nodiscard]] bool has_unread() const { return used_ < input_.size(); }

  Front& front_;
  Descriptor socket_;
  std::uint64_t number_;
  servers::Interest interest_;
  RequestReader reader_;
  std::string input_;
  std::size_t used_ = 0;
  std::size_t whole_size_ = 0;  ///< Of the request that is coming; zero if unknown.
  Room room_state_ = Room::kNone;
  std::size_t room_ = 0;
  Nanos received_at_ = 0;
  bool input_has_ended_ = false;
  bool is_broken_ = false;
  std::size_t backlog_ = 0;
  Nanos last_progress_ = 0;

  std::mutex mutex_;  ///< Guards the rest while it is lent.
  bool is_lent_ = false;
  bool wants_handing_back_ = false;
  std::string output_;
  std::size_t sent_ = 0;
  Nanos replied_at_ = 0;
};

}  // namespace loadline::proxy
