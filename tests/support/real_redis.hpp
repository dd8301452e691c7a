#pragma once

#include "tests/support/child.hpp"

namespace loadline::testing {

/// Debian's Redis. It is always on a Unix socket, and `options` may give it a loopback port too.
class RealRedis {
 public:
  explicit RealRedis(const std::vector<std::string>& options = {}) : process_(command(options)) {
    wait_until([&] { return !ask({"PING"}).empty(); });
    static_cast<void>(ask({"CONFIG", "RESETSTAT"}));
  }

  [[nodiscard]] std::string socket() const { return folder_.path("socket"); }
  [[nodiscard]] std::string address() const { return "unix:" + socket(); }
  void signal(int number) const { process_.signal(number); }
  [[nodiscard]] std::string ask(std::vector<std::string> words) const {
    words.insert(words.begin(), {"redis-cli", "-s", socket()});
    Child client(words);
    client.wait();
    return client.out();
  }
  /// The number after `label` in its statistics, or zero.
  [[nodiscard]] double figure(const std::string& label) const {
    const std::string info = ask({"INFO", "everything"});
    const std::size_t at = info.find("\n" + label);
    return at == std::string::npos ? 0 : std::stod(info.substr(at + label.size() + 1));
  }

 private:
  [[nodiscard]] std::vector<std::string> command(std::vector<std::string> options) const {
    options.insert(options.begin(),
                   {"redis-server", "--bind", "127.0.0.1", "--port", "0", "--unixsocket", socket(),
                    "--dir", folder_.path(), "--save", ""});
    return options;
  }

  Scratch folder_;
  Child process_;
};

}  // namespace loadline::testing
