#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <cstdint>
#include "core/base/descriptor.hpp"

namespace loadline {

struct Launch {
  std::vector<std::string>
      command;                   ///< The first word is the program's path. No shell is involved.
  std::filesystem::path folder;  ///< The working folder.
  std::filesystem::path log;     ///< Gets both output streams.
  std::vector<int> cpus;         ///< Empty: as ours.
  bool owns_folder = false;      ///< Remove the folder at the end.
  bool waits_for_start = false;  ///< The child is started only by Order::kStart.
};

/// What a guardian can be told to do to the child and its descendants.
enum class Order : std::uint8_t {
  kKill,
  kStop,   ///< SIGTERM, and SIGKILL if that has not been enough in three seconds.
  kStart,  ///< As soon as nothing of the last start is left.
  kPause,
  kResume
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

  /// The child descends from it, however often that is started anew.
  [[nodiscard]] pid_t guardian() const { return guardian_; }
  /// It does not wait, and forks nothing here, so it suits a running trial.
  void order(Order order);
  /// As from waitpid, once the child that was started last has ended.
  std::optional<int> wait_status();
  /// Whether a child from before the latest start has yet to end.
  bool has_earlier_child();
  /// Lets several processes stop side by side.
  void begin_stop();

 private:
  Descriptor lifeline_;
  pid_t guardian_ = 0;
  std::uint64_t starts_ = 0;  ///< These two count children: those asked for, and those that ended.
  std::uint64_t ends_ = 0;
  int last_status_ = 0;
};

/// "exited with status 1", "was killed by signal 9"
std::string describe_wait_status(int status);

/// Looks on PATH, then where Debian keeps servers. Loadline's own come from beside it.
std::optional<std::filesystem::path> find_program(const std::string& name);

/// The life of a Process's guardian, in a freshly forked child. On `lifeline` it sends a byte once
/// it is ready, takes orders, and sends each child's wait status. When the other end closes, it
/// stops what is left and exits.
[[noreturn]] void guard(const Launch& launch, int lifeline);

}  // namespace loadline
