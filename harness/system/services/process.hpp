#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/base/descriptor.hpp"

namespace loadline {

struct Launch {
  std::vector<std::string>
      command;                   ///< The first word is the program's path. No shell is involved.
  std::filesystem::path folder;  ///< The working folder.
  std::filesystem::path log;     ///< Gets both output streams.
  std::vector<int> cpus;         ///< Empty: as ours.
  bool owns_folder = false;      ///< Remove the folder at the end.
};

/// A child that cannot outlive us. A guardian process stands between, and stops the child and its
/// descendants when our end of a socket closes, which even SIGKILL brings about.
class Process {
 public:
  /// Call it while no worker thread runs. Throws std::system_error.
  explicit Process(const Launch& launch);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  /// Returns once everything has stopped.
  ~Process();

  [[nodiscard]] pid_t pid() const { return child_; }
  /// As from waitpid, once the child has ended.
  std::optional<int> wait_status();
  /// Lets several processes stop side by side.
  void begin_stop();

 private:
  Descriptor lifeline_;
  pid_t guardian_ = 0;
  pid_t child_ = 0;
  std::optional<int> wait_status_;
};

/// "exited with status 1", "was killed by signal 9"
std::string describe_wait_status(int status);

/// Looks on PATH, then where Debian keeps servers. Loadline's own come from beside it.
std::optional<std::filesystem::path> find_program(const std::string& name);

/// The life of a Process's guardian, in a freshly forked child. On `lifeline` it sends the child's
/// pid, and later its wait status. When the other end closes, it stops what is left and exits.
[[noreturn]] void guard(const Launch& launch, int lifeline);

}  // namespace loadline
