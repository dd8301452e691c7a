#pragma once

#include <sys/resource.h>
#include <sys/types.h>

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "tests/support/scratch.hpp"

namespace loadline::testing {

/// A program that a test started. It is killed if the test leaves it running.
class Child {
 public:
  /// `environment` holds extra "NAME=VALUE" entries.
  explicit Child(std::vector<std::string> command, std::vector<std::string> environment = {});
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  [[nodiscard]] pid_t pid() const { return pid_; }
  void signal(int number) const;
  [[nodiscard]] double resident_bytes() const;
  /// The exit code, or minus the signal. Throws if the program has hung.
  int wait();
  [[nodiscard]] std::string out() const { return streams_.read("out"); }
  [[nodiscard]] std::string err() const { return streams_.read("err"); }

 private:
  Scratch streams_;
  pid_t pid_ = 0;
};

/// One of our programs. scripts/sanitize names its own build of them in LOADLINE_TESTED_BUILD.
inline std::string tested_program(const std::string& name) {
  const char* build = std::getenv("LOADLINE_TESTED_BUILD");
  return std::string(build != nullptr ? build : BUILD_DIR) + "/bin/" + name;
}

/// For a test whose programs keep every core busy, so that those beside it still wake on time. It
/// lasts for this process and its children.
inline void lower_priority() { setpriority(PRIO_PROCESS, 0, 8); }

/// Waits until `condition` holds. Throws if it has not after two minutes, which only a hang takes.
void wait_until(const std::function<bool()>& condition);

}  // namespace loadline::testing
