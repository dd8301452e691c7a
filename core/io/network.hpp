#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/io/event_loop.hpp"

namespace loadline {

/// Something that holds writes back until the event that made them is handled.
class Sender : public EventLoop::Handler {
 public:
  virtual void flush() = 0;
};

/// What the connections of one worker share.
struct Network {
  explicit Network(EventLoop& event_loop) : loop(event_loop) {}

  /// Sends what was written since the last call.
  void flush() {
    // By index: a failed send lets its owner write again.
    for (std::size_t index = 0; index < unflushed.size(); ++index) {  // NOLINT(*-loop-convert)
      unflushed[index]->flush();
    }
    unflushed.clear();
  }

  /// Notes an errno if it means that this machine, not the server, ran out of something.
  void note_error(int error);

  EventLoop& loop;
  std::vector<char> read_buffer = std::vector<char>(std::size_t{64} * 1024);
  std::vector<Sender*> unflushed;
  std::size_t connecting = 0;  ///< Connects under way.
  std::uint64_t connections_lost = 0;
  std::uint64_t connects_failed = 0;
  /// The connection whose bytes, read at LoopTime::now(), the plugin is being handed.
  const Sender* delivering = nullptr;
  std::string shortage;  ///< What ran out, and what to do about it.
};

}  // namespace loadline
