#include "tests/support/hosts.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <stdexcept>

namespace loadline::testing {
namespace {

constexpr std::array<std::string_view, 3> kHostNames{"alpha", "beta", "gamma"};

std::size_t number_of(const std::string& host) {
  return static_cast<std::size_t>(std::ranges::find(kHostNames, host) - kHostNames.begin());
}

std::string network_of(const std::string& process) {
  std::error_code gone;
  return std::filesystem::read_symlink("/proc/" + process + "/ns/net", gone);
}

std::vector<std::string> mpirun_words() {
  return {"mpirun", "--allow-run-as-root", "--oversubscribe"};
}

}  // namespace

std::vector<std::string> local_mpirun(int ranks) {
  std::vector<std::string> words = mpirun_words();
  words.insert(words.end(), {"--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
                             "-n", std::to_string(ranks)});
  return words;
}

std::string Hosts::obstacle() {
  if (geteuid() != 0) return "network namespaces need root";
  Child probe({"unshare", "--net", "--uts", "--mount", "--time", "--fork", "ip", "link", "add",
               "one", "type", "veth", "peer", "two"});
  return probe.wait() == 0 ? "" : "this machine allows no namespaces: " + probe.err();
}

Hosts::Hosts() {
  std::string agent = "#!/bin/sh\nhost=$1\nshift\ncase $host in\n";
  for (const std::string_view name : kHostNames) {
    const std::string host(name);
    const Child& holder = holders_.emplace_back(
        std::vector<std::string>{"unshare", "--net", "--uts", "--mount", "sleep", "600"});
    wait_until([&] { return read_file(fmt::format("/proc/{}/comm", holder.pid())) == "sleep\n"; });
    run(host, fmt::format("hostname {} && ip link set lo up", host));
    if (host == "alpha") {
      run(host, "ip link add wire type bridge");
    } else {
      run("alpha", fmt::format("ip link add {0} type veth peer wire netns {1} && "
                               "ip link set {0} master wire up",
                               host, holder.pid()));
      run(host, "mount -t tmpfs none " + alphas_own_.path());
    }
    run(host, fmt::format("ip address add {}/24 dev wire && ip link set wire up", address(host)));
    agent += fmt::format("{}) exec {} unshare --time --monotonic {} --fork sh -c \"$*\" ;;\n", host,
                         fmt::join(on(host, {}), " "), host == "gamma" ? kGammaAheadSeconds : 0);
  }
  std::filesystem::permissions(folder_.write("agent", agent + "esac\nexit 1\n"),
                               std::filesystem::perms::owner_all);
}

Hosts::~Hosts() {
  for (const std::string_view host : kHostNames) {
    for (const pid_t process : processes(std::string(host))) kill(process, SIGKILL);
  }
}

std::string Hosts::address(const std::string& host) {
  return fmt::format("10.77.0.{}", number_of(host) + 1);
}

pid_t Hosts::holder_of(const std::string& host) const { return holders_.at(number_of(host)).pid(); }

std::vector<std::string> Hosts::on(const std::string& host,
                                   const std::vector<std::string>& command) const {
  std::vector<std::string> words{"nsenter", "--net",    "--uts",
                                 "--mount", "--target", std::to_string(holder_of(host))};
  words.insert(words.end(), command.begin(), command.end());
  return words;
}

void Hosts::run(const std::string& host, const std::string& script) const {
  Child shell(on(host, {"sh", "-c", "PATH=$PATH:/usr/sbin; " + script}));
  if (shell.wait() != 0) throw std::runtime_error(script + ": " + shell.err());
}

std::vector<std::string> Hosts::mpirun(const std::vector<std::string>& hosts) const {
  std::vector<std::string> words = on("alpha", mpirun_words());
  words.insert(words.end(),
               {"--mca", "plm_rsh_agent", folder_.path("agent"), "--mca", "btl", "self,tcp"});
  if (hosts.empty()) return words;
  const std::string file =
      folder_.write("hostfile", fmt::format("{} slots=1\n", fmt::join(hosts, " slots=1\n")));
  words.insert(words.end(), {"-n", std::to_string(hosts.size()), "--hostfile", file});
  return words;
}

std::vector<pid_t> Hosts::processes(const std::string& host, const std::string& name) const {
  const std::string holder = std::to_string(holder_of(host));
  const std::string network = network_of(holder);
  std::vector<pid_t> found;
  if (network.empty() || network == network_of("self")) return found;
  for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
    const std::string process = entry.path().filename();
    if (process == holder || network_of(process) != network) continue;
    if (name.empty() || read_file(entry.path() / "comm") == name + "\n")
      found.push_back(std::stoi(process));
  }
  return found;
}

void Hosts::cut_off(const std::string& host) const {
  run("alpha", "ip link set " + host + " nomaster");
}

}  // namespace loadline::testing
