#include "tests/support/child.hpp"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <stdexcept>
#include <thread>

namespace loadline::testing {
namespace {

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

bool needs_quiet_core() {
  const ::testing::TestInfo* test = ::testing::UnitTest::GetInstance()->current_test_info();
  return test != nullptr && std::string(test->name()).find("OnAQuietCore") != std::string::npos;
}

}  // namespace

Child::Child(std::vector<std::string> command, std::vector<std::string> environment) {
  environment.emplace_back(needs_quiet_core() ? "LOADLINE_ALLOW_NOISE=0"
                                              : "LOADLINE_ALLOW_NOISE=1");
  for (char* const* entry = environ; *entry != nullptr; ++entry) environment.emplace_back(*entry);
  const std::vector<char*> arguments = pointers_to(command);
  const std::vector<char*> variables = pointers_to(environment);
  const std::string out = streams_.path("out");
  const std::string err = streams_.path("err");
  pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("fork failed");
  if (pid_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(creat(out.c_str(), 0600), STDOUT_FILENO);
  dup2(creat(err.c_str(), 0600), STDERR_FILENO);
  closefrom(STDERR_FILENO + 1);
  execvpe(arguments.front(), arguments.data(), variables.data());
  _exit(127);
}

Child::~Child() {
  if (pid_ == 0) return;
  signal(SIGKILL);
  waitpid(pid_, nullptr, 0);
}

void Child::signal(int number) const {
  if (pid_ <= 0) return;
  kill(pid_, number);
  // Its threads go on working until each has met the signal.
  siginfo_t stopped{};
  if (number == SIGSTOP)
    waitid(P_PID, static_cast<id_t>(pid_), &stopped, WSTOPPED | WEXITED | WNOWAIT);
}

double Child::resident_bytes() const {
  const std::string status = read_file("/proc/" + std::to_string(pid_) + "/status");
  return 1024 * std::stod(status.substr(status.find("VmRSS:") + 6));
}

int Child::wait() {
  int status = 0;
  wait_until([&] { return waitpid(pid_, &status, WNOHANG) == pid_; });
  pid_ = 0;
  return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

void wait_until(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) throw std::runtime_error("waited in vain");
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

}  // namespace loadline::testing
