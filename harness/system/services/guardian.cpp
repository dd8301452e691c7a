
#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <deque>

#include "core/base/clock.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/host/kernel_files.hpp"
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
  Guardian(const Launch& launch, int signals) : launch_(launch), signals_(signals) {}

  /// Returns whether there is a child now.
  bool start_child() {
    child_ = fork();
    if (child_ == 0) become_child(launch_);
    if (child_ > 0)
      setpgid(child_, child_);  // also here, so that the group exists before any signal to it
    child_ = std::max(child_, 0);
    return child_ > 0;
  }

  void follow_orders_until_lifeline_closes() {
    std::array<pollfd, 2> watched{{{kLifeline, POLLIN, 0}, {signals_, POLLIN, 0}}};
    while (true) {
      if (poll(watched.data(), watched.size(), kill_at_ == kNever ? -1 : 20) > 0 &&
          watched[0].revents != 0) {
        Order order{};
        if (recv(kLifeline, &order, sizeof order, 0) <= 0) return;
        orders_.push_back(order);
      }
      while (carry_out_next_order()) {
      }
    }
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
  /// Returns whether there was one that could be carried out now.
  bool carry_out_next_order() {
    const bool is_any_left = reap();
    if (!is_any_left) kill_at_ = kNever;
    if (read_clock() >= kill_at_) signal_all(SIGKILL);
    if (orders_.empty() || (orders_.front() == Order::kStart && is_any_left)) return false;
    switch (orders_.front()) {
      case Order::kKill:
        kill_at_ = 0;
        break;
      case Order::kStop:
        kill_at_ = read_clock() + kTimeToExit;
        signal_all(SIGTERM);
        [[fallthrough]];  // a paused service could not act on it
      case Order::kResume:
        signal_all(SIGCONT);
        break;
      case Order::kPause:
        signal_all(SIGSTOP);
        break;
      case Order::kStart:
        if (const int failed = W_EXITCODE(127, 0); !start_child())
          send(kLifeline, &failed, sizeof failed, MSG_NOSIGNAL);
    }
    orders_.pop_front();
    return true;
  }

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
    // Only a child can be waited for. The kernel's own list of them is optional, and may have gaps.
    for (const int process : numbered_entries("/proc")) {
      siginfo_t ignored{};
      if (process != child_ &&
          waitid(P_PID, static_cast<id_t>(process), &ignored, WEXITED | WNOHANG | WNOWAIT) == 0)
        kill(process, signal);
    }
  }

  const Launch& launch_;
  int signals_;
  pid_t child_ = 0;
  std::deque<Order> orders_;
  Nanos kill_at_ = kNever;
};

}  // namespace

void guard(const Launch& launch, int lifeline) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, nullptr);
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL));
  detach(lifeline);
  Guardian guardian(launch, signalfd(-1, &all, SFD_NONBLOCK | SFD_CLOEXEC));
  if (!launch.cpus.empty()) run_on(launch.cpus);
  if (launch.waits_for_start || guardian.start_child()) {
    send(kLifeline, "", 1, MSG_NOSIGNAL);
    guardian.follow_orders_until_lifeline_closes();
    guardian.stop_everything();
  }
  std::error_code ignored;
  if (launch.owns_folder) std::filesystem::remove_all(launch.folder, ignored);
  _exit(0);
}

}  // namespace loadline
