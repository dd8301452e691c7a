#include "harness/run/live_file.hpp"

#include <fcntl.h>
#include <pthread.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <thread>

#include "core/base/descriptor.hpp"
#include "core/base/errors.hpp"

namespace loadline {
namespace {

/// An hour's worth.
constexpr std::size_t kMostWaitingLines = 3600;

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t size = write(descriptor, text.data(), text.size());
    if (size <= 0) return false;
    text.remove_prefix(static_cast<std::size_t>(size));
  }
  return true;
}

}  // namespace

LiveFile::LiveFile(const std::string& name) {
  int descriptor = -1;
  // Opening a named pipe waits for its reader, so that is left to the thread.
  if (std::error_code none; name == "-" || !std::filesystem::is_fifo(name, none)) {
    descriptor = name == "-" ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                             : open(name.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0)
      throw InputError(
          "--live {}: cannot write it: {}. Name a file in a folder that you can write to.", name,
          std::strerror(errno));
  }
  std::thread(write_lines, queue_, name, descriptor).detach();
}

LiveFile::~LiveFile() {
  const std::scoped_lock lock(queue_->mutex);
  queue_->is_closed = true;
  queue_->changed.notify_all();
}

void LiveFile::add(std::string line) {
  const std::scoped_lock lock(queue_->mutex);
  if (queue_->lines.size() == kMostWaitingLines) queue_->lines.pop_front();
  queue_->lines.push_back(std::move(line));
  ++queue_->added;
  queue_->changed.notify_all();
}

std::size_t LiveFile::flush() {
  std::unique_lock lock(queue_->mutex);
  queue_->changed.wait_for(lock, std::chrono::seconds(1),
                           [&] { return queue_->written == queue_->added; });
  return queue_->added - queue_->written;
}

void LiveFile::write_lines(const std::shared_ptr<Queue>& queue, const std::string& name,
                           int descriptor) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);  // among them SIGPIPE, for a reader that has gone
  const Descriptor file(descriptor >= 0 ? descriptor : open(name.c_str(), O_WRONLY | O_CLOEXEC));
  std::unique_lock lock(queue->mutex);
  while (true) {
    queue->changed.wait(lock, [&] { return queue->is_closed || !queue->lines.empty(); });
    if (queue->lines.empty()) return;
    const std::string line = std::move(queue->lines.front());
    queue->lines.pop_front();
    lock.unlock();
    const bool is_written = write_all(file.get(), line);
    lock.lock();
    queue->written += is_written ? 1 : 0;
    queue->changed.notify_all();
  }
}

}  // namespace loadline
