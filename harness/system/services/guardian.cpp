
#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <fstream>

#include "core/base/clock.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/services/process.hpp"

namespace loadline {
namespace {

constexpr Nanos kTimeToExit = 3 * kSecond;
constexpr int kLifeline = 3;

[[noreturn]] void become_child(const Launch& launch) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // in case the guardian itself is killed
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    static_cast<void>(std::signal(number, SIG_DFL));
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  const int log = open(launch.log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (log < 0) _exit(127);
  dup2(log, STDOUT_FILENO);
  dup2(log, STDERR_FILENO);
  if (!launch.cpus.empty()) run_on(launch.cpus);

  std::vector<std::string> words = launch.command;
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  if (chdir(launch.folder.c_str()) == 0) execv(arguments.front(), arguments.data());
  std::perror(arguments.front());
  _exit(127);
}

/// Keeps nothing of the parent's open: its pipes and other lifelines must close when it ends.
void detach(int lifeline) {
  setsid();
  prctl(PR_SET_NAME, "service-guard");
  prctl(PR_SET_CHILD_SUBREAPER, 1);  // so that a service that forks away stays within reach
  if (lifeline != kLifeline) dup3(lifeline, kLifeline, O_CLOEXEC);
  closefrom(kLifeline + 1);
  const int null = open("/dev/null", O_RDWR | O_CLOEXEC);
  if (null < 0) _exit(127);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(null, stream);
}

class Guardian {
 public:
  Guardian(pid_t child, int signals) : child_(child), signals_(signals) {}

  void wait_for_lifeline_to_close() {
    std::array<pollfd, 2> watched{{{kLifeline, POLLIN, 0}, {signals_, POLLIN, 0}}};
    while (poll(watched.data(), watched.size(), -1) < 0 || watched[0].revents == 0) reap();
  }

  void stop_everything() {
    signal_all(SIGTERM);
    signal_all(SIGCONT);  // a frozen service could not act on it
    const Nanos deadline = read_clock() + kTimeToExit;
    pollfd next_exit{signals_, POLLIN, 0};
    while (reap() && read_clock() < deadline + kTimeToExit) {
      if (read_clock() >= deadline) signal_all(SIGKILL);
      poll(&next_exit, 1, 50);
    }
  }

 private:
  /// Returns whether any child is left.
  bool reap() {
    signalfd_siginfo ignored{};
    while (read(signals_, &ignored, sizeof ignored) > 0) {
    }
    int status = 0;
    pid_t ended = 0;
    while ((ended = waitpid(-1, &status, WNOHANG)) > 0) {
      if (ended != child_) continue;
      send(kLifeline, &status, sizeof status, MSG_NOSIGNAL);
      child_ = 0;  // its number may now go to a stranger
    }
    return ended == 0;
  }

  void signal_all(int signal) const {
    if (child_ != 0) kill(-child_, signal);
    std::ifstream children("/proc/thread-self/children");
    for (pid_t adopted = 0; children >> adopted;)
      if (adopted != child_) kill(adopted, signal);
  }

  pid_t child_;
  int signals_;
};

}  // namespace

void guard(const Launch& launch, int lifeline) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, nullptr);
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL));
  detach(lifeline);
  const pid_t child = fork();
  if (child == 0) become_child(launch);
  if (child > 0) {
    setpgid(child, child);  // also here, so that the group exists before any signal to it
    if (!launch.cpus.empty()) run_on(launch.cpus);
    send(kLifeline, &child, sizeof child, MSG_NOSIGNAL);
    Guardian guardian(child, signalfd(-1, &all, SFD_NONBLOCK));
    guardian.wait_for_lifeline_to_close();
    guardian.stop_everything();
  }
  std::error_code ignored;
  if (launch.owns_folder) std::filesystem::remove_all(launch.folder, ignored);
  _exit(0);
}

}  // namespace loadline
