#pragma once

#include "tests/support/child.hpp"

namespace loadline::testing {

/// Debian's Redis, on a Unix socket.
class RealRedis {
 public:
  RealRedis()
      : process_({"redis-server", "--port", "0", "--unixsocket", folder_.path("socket"), "--dir",
                  folder_.path(), "--save", ""}) {
    wait_until([&] { return ask({"PING"}) == "PONG\n"; });
    static_cast<void>(ask({"CONFIG", "RESETSTAT"}));
  }

  [[nodiscard]] std::string address() const { return "unix:" + folder_.path("socket"); }
  [[nodiscard]] std::string ask(std::vector<std::string> words) const {
    words.insert(words.begin(), {"redis-cli", "-s", folder_.path("socket")});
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
  Scratch folder_;
  Child process_;
};

}  // namespace loadline::testing
