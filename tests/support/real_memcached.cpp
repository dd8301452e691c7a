#include "tests/support/real_memcached.hpp"

#include <netinet/in.h>
#include <pwd.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <mutex>
#include <random>
#include <sstream>

#include "core/io/address.hpp"
#include "tests/support/mock_server.hpp"

namespace loadline::testing {
namespace {

std::vector<std::string> command_for(const std::string& host, std::uint16_t port,
                                     const std::vector<std::string>& options) {
  std::vector<std::string> command{"memcached",
                                   "-l",
                                   host,
                                   "-p",
                                   std::to_string(port),
                                   "-U",
                                   std::to_string(port),
                                   "-t",
                                   "1",
                                   "-m",
                                   "256",
                                   "-c",
                                   "4000",
                                   "-u",
                                   getpwuid(geteuid())->pw_name};
  command.insert(command.end(), options.begin(), options.end());
  return command;
}

Address address_of(const std::string& name) {
  return resolve(parse_server_name(name, 0).value_or(ServerName())).front();
}

}  // namespace

// It lies below the range from which the kernel picks, and an abstract socket keeps other tests off
// it.
std::uint16_t unused_port() {
  static std::vector<Descriptor> claims;
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  for (std::random_device random;;) {
    const auto port = static_cast<std::uint16_t>(12'000 + random() % 10'000);
    sockaddr_un name{.sun_family = AF_UNIX};
    ("loadline-test-port-" + std::to_string(port)).copy(&name.sun_path[1], 40);
    const sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(port)};
    Descriptor claim(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    const Descriptor probe(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (bind(claim.get(), reinterpret_cast<const sockaddr*>(&name), sizeof name) == 0 &&
        bind(probe.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0) {
      claims.push_back(std::move(claim));
      return port;
    }
  }
}

RealMemcached::RealMemcached(const std::vector<std::string>& options, const std::string& host,
                             std::uint16_t port)
    : port_(port),
      address_(ServerName{host, port}.text()),
      process_(command_for(host, port, options)) {
  wait_until_ready();
}

RealMemcached::RealMemcached(const Scratch& socket_folder)
    : address_("unix:" + socket_folder.path("socket")),
      process_(
          {"memcached", "-s", socket_folder.path("socket"), "-u", getpwuid(geteuid())->pw_name}) {
  wait_until_ready();
}

void RealMemcached::wait_until_ready() const {
  wait_until([&] { return try_connect(address_of(address_), kSecond) == 0; });
}

std::string RealMemcached::ask(const std::string& command) const {
  const Address address = address_of(address_);
  const Descriptor socket(::socket(address.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (connect(socket.get(), address.get(), address.length) != 0) return "";
  Peer peer(socket.get());
  peer.write(command + "\r\n");
  std::string reply;
  for (auto line = peer.read_line(); line && *line != "END"; line = peer.read_line()) {
    reply += *line + "\n";
  }
  return reply;
}

std::map<std::string, std::uint64_t> RealMemcached::stats() const {
  std::map<std::string, std::uint64_t> values;
  std::istringstream lines(ask("stats"));
  for (std::string word, name, value; lines >> word >> name >> value;) {
    values[name] = std::strtoull(value.c_str(), nullptr, 10);
  }
  return values;
}

void RealMemcached::wait_for_load() const {
  wait_until([&] { return stat("cmd_get") > 0; });
}

}  // namespace loadline::testing
