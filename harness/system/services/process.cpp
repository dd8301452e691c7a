#include "harness/system/services/process.hpp"

#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "core/base/text.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {

Process::Process(const Launch& launch) : starts_(launch.waits_for_start ? 0 : 1) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "socketpair");
  }
  lifeline_ = Descriptor(ends[0]);
  Descriptor far_end(ends[1]);
  guardian_ = fork();
  if (guardian_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (guardian_ == 0) guard(launch, far_end.get());
  far_end.reset();
  if (char ready = 0; recv(lifeline_.get(), &ready, 1, MSG_WAITALL) != 1) {
    waitpid(guardian_, nullptr, 0);
    throw std::system_error(EAGAIN, std::generic_category(), "fork");
  }
}

Process::~Process() {
  begin_stop();
  waitpid(guardian_, nullptr, 0);
}

void Process::begin_stop() { shutdown(lifeline_.get(), SHUT_WR); }

void Process::order(Order order) {
  if (order == Order::kStart) ++starts_;
  send(lifeline_.get(), &order, sizeof order, MSG_NOSIGNAL);
}

std::optional<int> Process::wait_status() {
  while (recv(lifeline_.get(), &last_status_, sizeof last_status_, MSG_DONTWAIT) > 0) ++ends_;
  return starts_ > 0 && ends_ == starts_ ? std::optional(last_status_) : std::nullopt;
}

bool Process::has_earlier_child() { return !wait_status() && ends_ + 1 < starts_; }

std::string describe_wait_status(int status) {
  return WIFSIGNALED(status) ? fmt::format("was killed by signal {}", WTERMSIG(status))
                             : fmt::format("exited with status {}", WEXITSTATUS(status));
}

std::optional<std::filesystem::path> find_program(const std::string& name) {
  const auto is_program = [](const std::filesystem::path& path) {
    std::error_code error;
    return access(path.c_str(), X_OK) == 0 && !std::filesystem::is_directory(path, error);
  };
  if (name.find('/') != std::string::npos) {
    return is_program(name) ? std::optional(std::filesystem::absolute(name)) : std::nullopt;
  }
  const char* path = std::getenv("PATH");
  if (name.starts_with("loadline-") && is_program(program_folder() / name))
    return program_folder() / name;
  for (const std::string& folder :
       split(std::string(path != nullptr ? path : "/usr/bin") + ":/usr/sbin:/sbin", ':')) {
    const std::filesystem::path program = std::filesystem::path(folder) / name;
    if (!folder.empty() && is_program(program)) return std::filesystem::absolute(program);
  }
  return std::nullopt;
}

}  // namespace loadline
