#pragma once

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <string>

namespace loadline {

/// Lines for a file or a pipe whose reader may be slow, absent or gone. A thread of its own writes
/// them, so that nobody else waits; if they pile up, the oldest are dropped.
class LiveFile {
 public:
  /// "-" is standard output. Throws InputError.
  explicit LiveFile(const std::string& name);
  LiveFile(const LiveFile&) = delete;
  LiveFile& operator=(const LiveFile&) = delete;
  ~LiveFile();

  void add(std::string line);
  /// Waits a moment for the lines that are left. Returns how many of all were not written.
  std::size_t flush();

 private:
  /// The thread shares it, and may outlive this object if it is stuck in a write.
  struct Queue {
    std::mutex mutex;
    std::condition_variable changed;
    std::deque<std::string> lines;
    std::size_t added = 0;
    std::size_t written = 0;
    bool is_closed = false;
  };

  static void write_lines(const std::shared_ptr<Queue>& queue, const std::string& name,
                          int descriptor);

  std::shared_ptr<Queue> queue_ = std::make_shared<Queue>();
};

}  // namespace loadline
